// One declaration a line: the edit tests read this file too.
tree keep: S { "z" }
tree keep_a: A { "z" }
tree u0: S { "a" A! }
tree u1: S @NA { "a" S { S* "b" } }
tree u2: A { A* "b" }
tree u3: A { "" }
