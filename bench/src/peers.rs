//! LALRPOP's parsers: each with its own lexer, and with one by `logos`.

macro_rules! peers {
    ($($own:ident, $with_logos:ident, $tokens:ident;)*) => {$(
        lalrpop_util::lalrpop_mod!(pub $own);
        lalrpop_util::lalrpop_mod!(pub $with_logos);

        pub mod $tokens {
            include!(concat!(env!("OUT_DIR"), "/", stringify!($tokens), ".rs"));

            pub fn of(text: &str) -> impl Iterator<Item = Result<(usize, Token<'_>, usize), ()>> {
                logos::Lexer::new(text).spanned().map(|(token, span)| Ok((span.start, token?, span.end)))
            }
        }
    )*};
}

peers! {
    arithmetic, arithmetic_logos, arithmetic_tokens;
    json, json_logos, json_tokens;
    lua, lua_logos, lua_tokens;
}
