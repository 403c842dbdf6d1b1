#include "lexicon-words.tag"
start S [mood=plain]
tree clause: S [][mood=?m] { NP! [agr=?a] V+ [agr=?a, mood=?m] }
tree particle: S { NP! V+ NP! P+ }
tree name: NP+
tree adverb: V [][agr=?a, mood=?m] { Adv+ V* [agr=?a, mood=?m] } weight 0.5
family verbs: { clause, particle }
