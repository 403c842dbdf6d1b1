tree fine: S { "a" }
tree wrong: S { NP* }
