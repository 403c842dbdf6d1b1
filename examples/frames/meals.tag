// Frames: each word describes a part of a situation, and types rule out what makes no sense.

types pizza: food
types apple: food
types food: thing
types person: thing
types eat: event [actor=[:person], theme=[:food]]
types see: event [actor=[:person]]
incompatible thing, event
incompatible food, person

tree clause: S { NP! [i=?x] VP [e=?e] { V+ NP! [i=?y] } } means { frame ?e [:, actor=?x, theme=?y] }
tree name: NP+ [i=?x]
tree manner: VP [e=?e] { VP* Adv+ }

word "Kim": name means { frame ?x [:person, name=kim] }
word "Lee": name means { frame ?x [:person, name=lee] }
word "pizza": name means { frame ?x [:pizza] }
word "apples": name means { frame ?x [:apple] }
word "eats": clause means { frame ?e [:eat] }
word "sees": clause means { frame ?e [:see] }
word "slowly": manner means { frame ?e [speed=low] }
word "quickly": manner means { frame ?e [speed=high] }
