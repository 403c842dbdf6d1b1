//! Cross-serial dependencies: in a Swiss German clause all objects come first and all verbs after them, in the
//! same order, and each verb sets the case of its own object. No context-free grammar can pair them up.

use tag_macros::tag_grammar;

#[derive(Debug, PartialEq)]
struct Pair<'a> {
    verb: &'a str,
    object: String,
}

tag_grammar! {
    mod swiss {
        type S = Vec<Pair<'input>>;
        type VP = Vec<Pair<'input>>;
        type NP = String;

        /// Top and bottom differ, so a finite verb has to adjoin.
        tree clause: S @NA { "das" NP! [case=nom] pairs=VP [form=finite][form=none] {} => { Vec::new() } } => { pairs }

        /// Each verb adjoins inside the one before it, which puts its object after that one's object and
        /// itself after that one. However far apart they end up, one action sees both.
        tree verb: VP @NA [form=?form] {
            object=NP! [case=?case]
            VP [form=?next][form=none] { earlier=VP* verb=V+ @NA [form=?form, object=?case, next=?next] }
                => { earlier.into_iter().chain([Pair { verb, object }]).collect() }
        }
        tree pronoun: word=NP+ => { word.to_owned() }
        tree noun: NP [case=?case] { article=D+ [case=?case] noun=N+ } => { format!("{article} {noun}") }

        word "mer": pronoun [case=nom]
        word ("d", "chind"): noun [case=nom|acc]
        word ("de", "chinde"): noun [case=dat]
        word ("de", "Hans"): noun [case=nom|acc]
        word ("em", "Hans"): noun [case=dat]
        word ("s", "huus"): noun [case=acc]

        lemma "laa": verb [object=acc, next=infinitive] { word "lönd": [form=finite] word "laa": [form=infinitive] }
        lemma "hälfe": verb [object=dat, next=infinitive|none] {
            word "hälfed": [form=finite]
            word "hälfe": [form=infinitive]
        }
        word "aastriiche": verb [object=acc, next=none, form=infinitive]
    }
}

const GOOD: &str = "das mer d chind em Hans s huus lönd hälfe aastriiche";
const BAD: &str = "das mer d chind de Hans s huus lönd hälfe aastriiche";

fn main() {
    for clause in [GOOD, BAD] {
        println!("{clause}");
        match swiss::parse(clause) {
            Ok(pairs) => pairs.iter().for_each(|Pair { verb, object }| println!("  {verb} → {object}")),
            Err(error) => println!("  {error}"),
        }
    }
}

#[test]
fn each_verb_governs_its_own_object() {
    let pairs = [("lönd", "d chind"), ("hälfe", "em Hans"), ("aastriiche", "s huus")];
    assert_eq!(
        swiss::parse(GOOD).unwrap(),
        pairs.map(|(verb, object)| Pair { verb, object: object.to_owned() })
    );
    let error = swiss::parse(BAD).unwrap_err();
    assert_eq!(error.clash().unwrap().values(), ["dat", "acc|nom"]);
}
