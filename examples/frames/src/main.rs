//! The meaning of a sentence as a frame, which a program can ask questions of.

use tag_core::ParseError;

tag_macros::tag_grammar! { mod meals = "meals.tag"; }

/// Who does something, and the types of what it is done to.
fn actor_and_theme(sentence: &str) -> Result<Option<(String, String)>, ParseError> {
    let meaning = meals::parser()
        .parse(sentence)?
        .derivations()
        .next()
        .map(|parse| parse.meaning())
        .unwrap_or_default();
    let role = |name| meaning.structure(meaning.structure(meaning.frames().first()?)?.get(name)?);
    Ok(role("actor")
        .and_then(|actor| Some((actor.get("name")?.to_string(), role("theme")?.types().join(", ")))))
}

fn main() {
    for sentence in ["Kim eats pizza slowly", "pizza eats Kim", "Kim eats pizza slowly quickly"] {
        println!("{sentence}: {:?}", actor_and_theme(sentence));
    }
}

#[test]
fn types_imply_and_exclude() {
    assert_eq!(actor_and_theme("Kim eats pizza").unwrap(), Some(("kim".into(), "food, pizza, thing".into())));
    assert!(actor_and_theme("Kim sees Lee").is_ok());
    let error = actor_and_theme("Kim eats Lee").unwrap_err();
    let clash = error.clash().unwrap();
    assert_eq!((clash.path().join("."), clash.values()), ("i.type".into(), ["food", "person"]));
}
