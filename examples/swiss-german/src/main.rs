//! Cross-serial dependencies: in a Swiss German clause all objects come first and all verbs after them, in the
//! same order, and each verb sets the case of its own object. No context-free grammar can pair them up.

use tag_core::ParseError;
use tag_macros::tag_grammar;

tag_grammar! {
    mod swiss {
        /// Top and bottom differ, so a finite verb has to adjoin.
        tree clause: S @NA { "das" NP! [case=nom] VP [form=finite][form=none] {} }

        /// Each verb adjoins inside the one before it, which puts its object after that one's object and
        /// itself after that one.
        tree verb: VP @NA [form=?form] {
            NP! [case=?case]
            VP [form=?next][form=none] { VP* V+ @NA [form=?form, object=?case, next=?next] }
        }
        tree pronoun: NP+
        tree noun: NP [case=?case] { D+ [case=?case] N+ }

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

/// Each verb with its object.
fn dependencies(clause: &str) -> Result<Vec<String>, ParseError> {
    let mut pairs = Vec::new();
    for derivation in swiss::parser().parse(clause)?.derivations() {
        for verb in derivation.nodes().filter(|&node| swiss::Tree::of(node) == Some(swiss::Tree::Verb)) {
            pairs.extend(
                verb.words().zip(verb.children()).map(|(verb, object)| format!("{verb} → {}", object.text())),
            );
        }
    }
    Ok(pairs)
}

const GOOD: &str = "das mer d chind em Hans s huus lönd hälfe aastriiche";
const BAD: &str = "das mer d chind de Hans s huus lönd hälfe aastriiche";

fn main() {
    for clause in [GOOD, BAD] {
        println!(
            "{clause}\n  {}",
            dependencies(clause).map_or_else(|error| error.to_string(), |pairs| pairs.join(", "))
        );
    }
}

#[test]
fn each_verb_governs_its_own_object() {
    assert_eq!(dependencies(GOOD).unwrap(), ["lönd → d chind", "hälfe → em Hans", "aastriiche → s huus"]);
    let error = dependencies(BAD).unwrap_err();
    assert_eq!(error.clash().unwrap().values(), ["dat", "acc|nom"]);
}
