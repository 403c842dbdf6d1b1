#include "words.tag"
tree clause: S { NP! V+ }
tree name: NP+
