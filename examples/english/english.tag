// A little English: statements, questions, relative clauses and modifiers.

start U

tree statement: U @NA { S! [type=statement, form=finite] "." }
tree question:  U @NA { S! [type=question] "?" }
tree bare:      U @NA { S! [type=statement|question, form=finite] }

// Clauses. `form` is what the verb group must be: finite, or the base form after an auxiliary.

tree intransitive: S [][type=statement, form=finite] {
    NP! [case=nom, wh=no, agr=?agr]
    VP [agr=?agr, form=finite][agr=?verb, form=?form] { V+ [agr=?verb, form=?form] }
}
tree transitive: S [][type=statement, form=finite] {
    NP! [case=nom, wh=no, agr=?agr]
    VP [agr=?agr, form=finite][agr=?verb, form=?form] { V+ [agr=?verb, form=?form] NP! [case=acc, wh=no] }
}

// "who sleeps", "who likes Kim"
tree intransitive_who: S @NA [type=question] {
    NP! [case=nom, wh=yes, agr=?agr]
    VP [agr=?agr, form=finite][agr=?verb, form=?form] { V+ [agr=?verb, form=?form] }
}
tree transitive_who: S @NA [type=question] {
    NP! [case=nom, wh=yes, agr=?agr]
    VP [agr=?agr, form=finite][agr=?verb, form=?form] { V+ [agr=?verb, form=?form] NP! [case=acc, wh=no] }
}

// "does Kim sleep", "does Kim like Lee"
tree intransitive_whether: S @NA [type=question] {
    Aux! [agr=?agr] NP! [case=nom, wh=no, agr=?agr] VP { V+ [form=base] }
}
tree transitive_whether: S @NA [type=question] {
    Aux! [agr=?agr] NP! [case=nom, wh=no, agr=?agr] VP { V+ [form=base] NP! [case=acc, wh=no] }
}

// "who does Kim like". The inner S must become inverted, which only adjunction can do. However much adjoins
// there, the question word and its verb stay in one tree: "who does Kim think that Lee likes".
tree transitive_what: S @NA [type=question] {
    NP! [case=acc, wh=yes]
    S [type=inverted][type=statement, form=?form, agr=?agr] {
        NP! [case=nom, wh=no, agr=?agr]
        VP { V+ [agr=?agr, form=?form] }
    }
}
tree inversion: S @NA [type=inverted] { Aux+ [agr=?agr] S* [type=statement, form=base, agr=?agr] }

// "Kim thinks that ..." adjoins to the clause that it embeds.
tree bridge: S [][type=statement, form=?form, agr=?agr] {
    NP! [case=nom, wh=no, agr=?agr]
    VP { V+ [agr=?agr, form=?form] "that" S* [type=statement, form=finite] }
}

// Relative clauses: "the cat that sleeps", "the cat that likes Kim", "the cat that Kim likes".
tree intransitive_relative: NP [][case=?case, agr=?agr, wh=no] {
    NP* [case=?case, agr=?agr, wh=no] Rel @NA { "that" VP { V+ [agr=?agr, form=finite] } }
}
tree transitive_relative: NP [][case=?case, agr=?agr, wh=no] {
    NP* [case=?case, agr=?agr, wh=no] Rel @NA { "that" VP { V+ [agr=?agr, form=finite] NP! [case=acc, wh=no] } }
}
tree transitive_object_relative: NP [][case=?case, agr=?agr, wh=no] {
    NP* [case=?case, agr=?agr, wh=no]
    Rel @NA { "that" NP! [case=nom, wh=no, agr=?subject] VP { V+ [agr=?subject, form=finite] } }
}

family intransitive_verb: { intransitive, intransitive_who, intransitive_whether, intransitive_relative }
family transitive_verb: {
    transitive, transitive_who, transitive_whether, transitive_what, transitive_relative, transitive_object_relative,
}

// Noun phrases and modifiers.

tree name:       NP+
tree noun:       NP [][agr=?agr, wh=no] { Det! [agr=?agr] N+ [agr=?agr] }
tree determiner: Det+
tree auxiliary:  Aux+
tree adjective:  N [][agr=?agr] { Adj+ N* [agr=?agr] }
tree adverb:     VP [][agr=?agr, form=?form] { Adv+ VP* [agr=?agr, form=?form] }
tree of_noun:    NP [][case=?case, agr=?agr, wh=no] { NP* [case=?case, agr=?agr, wh=no] PP { P+ NP! [case=acc, wh=no] } }
tree of_verb:    VP [][agr=?agr, form=?form] { VP* [agr=?agr, form=?form] PP { P+ NP! [case=acc, wh=no] } }

// Words.

lemma "sleep": <intransitive_verb> {
    word "sleeps": [form=finite, agr=sg]  word "sleep": [form=finite, agr=pl]  word "sleep": [form=base]
}
lemma "like": <transitive_verb> {
    word "likes": [form=finite, agr=sg]  word "like": [form=finite, agr=pl]  word "like": [form=base]
}
lemma "see": <transitive_verb> {
    word "sees": [form=finite, agr=sg]  word "see": [form=finite, agr=pl]  word "see": [form=base]
    word "saw": [form=finite]
}
lemma "think": bridge {
    word "thinks": [form=finite, agr=sg]  word "think": [form=finite, agr=pl]  word "think": [form=base]
}
lemma "do": { auxiliary, inversion } { word "does": [agr=sg]  word "do": [agr=pl]  word "did" }

lemma "name": name [agr=sg, wh=no] { word "Kim"  word "Lee"  word "she": [case=nom]  word "her": [case=acc] }
lemma "they": name [agr=pl, wh=no] { word "they": [case=nom]  word "them": [case=acc] }
lemma "who":  name [agr=sg, wh=yes] { word "who"  word "what" }
lemma "cat":       noun { word "cat": [agr=sg]  word "cats": [agr=pl] }
lemma "dog":       noun { word "dog": [agr=sg]  word "dogs": [agr=pl] }
lemma "telescope": noun { word "telescope": [agr=sg]  word "telescopes": [agr=pl] }

word "the": determiner
word "a": determiner [agr=sg]
word "old": adjective
word "small": adjective
word "often": adverb
word "with": { of_noun, of_verb }
word "near": { of_noun, of_verb }
