//! Rust identifiers for the names of trees and labels. Programs are written against them, so the rules are fixed.

use std::collections::HashSet;

use proc_macro2::{Ident, Span};

const GREEK: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma sigma \
                     tau upsilon phi chi psi omega";
const CYRILLIC: &str = "a b v g d e zh z i j k l m n o p r s t u f kh ts ch sh shch w y q e yu ya";

/// Greek and Cyrillic letters look like Latin ones, and rustc's warning of that cannot be allowed for one item.
fn spelled_out(letter: char) -> Option<String> {
    let lower = letter.to_lowercase().next()?;
    let (names, first) = if lower >= 'а' { (CYRILLIC, 'а') } else { (GREEK, 'α') };
    let name = names.split_whitespace().nth((lower as usize).checked_sub(first as usize)?)?;
    Some(if lower == letter { name.to_owned() } else { capitalised(name) })
}

fn is_kept(letter: char) -> bool {
    matches!(letter, '0'..='9' | 'A'..='Z' | 'a'..='z' | 'À'..='Ö' | 'Ø'..='ö' | 'ø'..='ÿ' | 'ぁ'..='ん' | 'ァ'..='ヴ' | '一'..='龥' | '가'..='힣')
}

fn capitalised(word: &str) -> String {
    let mut letters = word.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

fn camel_case(name: &str) -> String {
    let has_letters = name.chars().any(char::is_alphanumeric);
    let letter = |c: char| {
        if is_kept(c) {
            c.to_string()
        } else {
            spelled_out(c).unwrap_or_else(|| format!("U{:04x}", c as u32))
        }
    };
    let words = name.split(|c: char| has_letters && !c.is_alphanumeric());
    let joined: String =
        words.map(|word| capitalised(&word.chars().map(letter).collect::<String>())).collect();
    if joined.starts_with(|c: char| !c.is_ascii_digit()) { joined } else { format!("N{joined}") }
}

/// A distinct identifier for each name, which must be sorted. Where names collide, one that is already spelled as
/// the identifier keeps it, else the first; the others get `_2`, `_3` and so on.
pub(crate) fn variant_names(names: &[&str]) -> Vec<String> {
    let mut variants: Vec<String> = names.iter().map(|name| camel_case(name)).collect();
    let mut taken: HashSet<String> = ["Self", "ALL"].map(str::to_owned).into();
    let (exact, others): (Vec<usize>, Vec<usize>) =
        (0..names.len()).partition(|&index| variants[index] == names[index]);
    for index in exact.into_iter().chain(others) {
        let plain = variants[index].clone();
        let mut candidates =
            [plain.clone()].into_iter().chain((2..).map(|number| format!("{plain}_{number}")));
        variants[index] = candidates.find(|candidate| taken.insert(candidate.clone())).unwrap_or(plain);
    }
    variants
}

/// A name as code in a doc comment, whatever its characters.
pub(crate) fn in_backticks(name: &str) -> String {
    format!("`{}`", name.escape_debug().to_string().replace('`', "\\u{60}"))
}

/// A distinct name in snake case for each of the distinct `variants`. One that a generated method has gets a `_`.
pub(crate) fn method_names(variants: &[String]) -> Vec<String> {
    let mut taken: HashSet<String> =
        ["all", "tokens", "span", "state", "self", "super", "crate"].map(str::to_owned).into();
    let snake_case = |variant: &String| {
        let (mut name, mut after_lower) = (String::new(), false);
        for letter in variant.chars() {
            name.extend((letter.is_uppercase() && after_lower).then_some('_'));
            name.extend(letter.to_lowercase());
            after_lower = letter.is_lowercase();
        }
        while !taken.insert(name.clone()) {
            name.push('_');
        }
        name
    };
    variants.iter().map(snake_case).collect()
}

/// One of [`method_names`], raw if it is a keyword.
pub(crate) fn method(name: &str) -> Ident {
    syn::parse_str(name)
        .ok()
        .filter(|_| name != "gen")
        .unwrap_or_else(|| Ident::new_raw(name, Span::call_site()))
}

#[cfg(test)]
mod tests {
    #[test]
    fn any_name_gets_its_own_identifier() {
        let expected = [
            ("", "N"),
            ("+", "U002b"),
            ("3sg", "N3sg"),
            ("ALL", "ALL_2"),
            ("Np", "Np"),
            ("a-b", "AB"),
            ("a_b", "AB_2"),
            ("fn", "Fn"),
            ("np", "Np_2"),
            ("self", "Self_2"),
            ("été", "Été"),
            ("αnx0V", "Alphanx0V"),
            ("Глагол", "Glagol"),
            ("שם", "U05e9U05dd"),
            ("猫", "猫"),
        ];
        let (names, variants): (Vec<&str>, Vec<&str>) = expected.into_iter().unzip();
        assert_eq!(super::variant_names(&names), variants);
    }
}
