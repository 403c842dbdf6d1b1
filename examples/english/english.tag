// A little English: statements, questions, relative clauses and modifiers.
// In the meaning, `i` is the individual that a phrase is about and `e` its event. A verb's trees share the variables
// ?e, ?x and ?y with its lemma.

start U

tree statement: U @NA { S! [type=statement, form=finite] "." }
tree question:  U @NA { S! [type=question] "?" }
tree bare:      U @NA { S! [type=statement|question, form=finite] }

// Clauses. `form` is what the verb group must be: finite, or the base form after an auxiliary.

tree intransitive: S [][e=?e, type=statement, form=finite] {
    NP! [i=?x, case=nom, wh=no, agr=?agr]
    VP [e=?e, agr=?agr, form=finite][agr=?verb, form=?form] { V+ [agr=?verb, form=?form] }
}
tree transitive: S [][e=?e, type=statement, form=finite] {
    NP! [i=?x, case=nom, wh=no, agr=?agr]
    VP [e=?e, agr=?agr, form=finite][agr=?verb, form=?form] { V+ [agr=?verb, form=?form] NP! [i=?y, case=acc, wh=no] }
}

// "who sleeps", "who likes Kim"
tree intransitive_who: S @NA [type=question] {
    NP! [i=?x, case=nom, wh=yes, agr=?agr]
    VP [e=?e, agr=?agr, form=finite][agr=?verb, form=?form] { V+ [agr=?verb, form=?form] }
}
tree transitive_who: S @NA [type=question] {
    NP! [i=?x, case=nom, wh=yes, agr=?agr]
    VP [e=?e, agr=?agr, form=finite][agr=?verb, form=?form] { V+ [agr=?verb, form=?form] NP! [i=?y, case=acc, wh=no] }
}

// "does Kim sleep", "does Kim like Lee"
tree intransitive_whether: S @NA [type=question] {
    Aux! [agr=?agr] NP! [i=?x, case=nom, wh=no, agr=?agr] VP [e=?e] { V+ [form=base] }
}
tree transitive_whether: S @NA [type=question] {
    Aux! [agr=?agr] NP! [i=?x, case=nom, wh=no, agr=?agr] VP [e=?e] { V+ [form=base] NP! [i=?y, case=acc, wh=no] }
}

// "who does Kim like". The inner S must become inverted, which only adjunction can do. However much adjoins
// there, the question word and its verb stay in one tree: "who does Kim think that Lee likes".
tree transitive_what: S @NA [type=question] {
    NP! [i=?y, case=acc, wh=yes]
    S [type=inverted][e=?e, type=statement, form=?form, agr=?agr] {
        NP! [i=?x, case=nom, wh=no, agr=?agr]
        VP [e=?e] { V+ [agr=?agr, form=?form] }
    }
}
tree inversion: S @NA [type=inverted] { Aux+ [agr=?agr] S* [type=statement, form=base, agr=?agr] }

// "Kim thinks that ..." adjoins to the clause that it embeds.
tree bridge: S [][e=?e, type=statement, form=?form, agr=?agr] {
    NP! [i=?x, case=nom, wh=no, agr=?agr]
    VP [e=?e] { V+ [agr=?agr, form=?form] "that" S* [e=?y, type=statement, form=finite] }
}

// Relative clauses: "the cat that sleeps", "the cat that likes Kim", "the cat that Kim likes".
tree intransitive_relative: NP [][i=?x, case=?case, agr=?agr, wh=no] {
    NP* [i=?x, case=?case, agr=?agr, wh=no] Rel @NA { "that" VP [e=?e] { V+ [agr=?agr, form=finite] } }
}
tree transitive_relative: NP [][i=?x, case=?case, agr=?agr, wh=no] {
    NP* [i=?x, case=?case, agr=?agr, wh=no] Rel @NA { "that" VP [e=?e] { V+ [agr=?agr, form=finite] NP! [i=?y, case=acc, wh=no] } }
}
tree transitive_object_relative: NP [][i=?y, case=?case, agr=?agr, wh=no] {
    NP* [i=?y, case=?case, agr=?agr, wh=no]
    Rel @NA { "that" NP! [i=?x, case=nom, wh=no, agr=?subject] VP [e=?e] { V+ [agr=?subject, form=finite] } }
}

family intransitive_verb: { intransitive, intransitive_who, intransitive_whether, intransitive_relative }
family transitive_verb: {
    transitive, transitive_who, transitive_whether, transitive_what, transitive_relative, transitive_object_relative,
}

// Noun phrases and modifiers.

tree name:       NP+ [i=?x]
tree noun:       NP [][i=?x, agr=?agr, wh=no] { Det! [i=?x, agr=?agr] N+ [i=?x, agr=?agr] }
tree determiner: Det+ [i=?x]
tree auxiliary:  Aux+
tree adjective:  N [i=?x][agr=?agr] { Adj+ N* [agr=?agr] }
tree adverb:     VP [e=?x][agr=?agr, form=?form] { Adv+ VP* [agr=?agr, form=?form] }
tree of_noun:    NP [][i=?x, case=?case, agr=?agr, wh=no] { NP* [i=?x, case=?case, agr=?agr, wh=no] PP { P+ NP! [i=?y, case=acc, wh=no] } }
tree of_verb:    VP [e=?x][agr=?agr, form=?form] { VP* [agr=?agr, form=?form] PP { P+ NP! [i=?y, case=acc, wh=no] } }

// Words.

lemma "sleep": <intransitive_verb> means { sleep(?e, ?x) } {
    word "sleeps": [form=finite, agr=sg]  word "sleep": [form=finite, agr=pl]  word "sleep": [form=base]
}
lemma "like": <transitive_verb> means { like(?e, ?x, ?y) } {
    word "likes": [form=finite, agr=sg]  word "like": [form=finite, agr=pl]  word "like": [form=base]
}
lemma "see": <transitive_verb> means { see(?e, ?x, ?y) } {
    word "sees": [form=finite, agr=sg]  word "see": [form=finite, agr=pl]  word "see": [form=base]
    word "saw": [form=finite]
}
lemma "think": bridge means { think(?e, ?x, ?y) } {
    word "thinks": [form=finite, agr=sg]  word "think": [form=finite, agr=pl]  word "think": [form=base]
}
lemma "do": { auxiliary, inversion } { word "does": [agr=sg]  word "do": [agr=pl]  word "did" }

lemma "name": name [agr=sg, wh=no] {
    word "Kim": [i=kim]  word "Lee": [i=lee]  word "she": [case=nom]  word "her": [case=acc]
}
lemma "they": name [agr=pl, wh=no] { word "they": [case=nom]  word "them": [case=acc] }
lemma "who":  name [agr=sg, wh=yes] means { which(?x) } { word "who"  word "what" }
lemma "cat":       noun means { cat(?x) } { word "cat": [agr=sg]  word "cats": [agr=pl] }
lemma "dog":       noun means { dog(?x) } { word "dog": [agr=sg]  word "dogs": [agr=pl] }
lemma "telescope": noun means { telescope(?x) } { word "telescope": [agr=sg]  word "telescopes": [agr=pl] }

word "the": determiner means { the(?x) }
word "a": determiner [agr=sg] means { a(?x) }
word "old": adjective means { old(?x) }
word "small": adjective means { small(?x) }
word "often": adverb means { often(?x) }
word "with": { of_noun, of_verb } means { with(?x, ?y) }
word "near": { of_noun, of_verb } means { near(?x, ?y) }
