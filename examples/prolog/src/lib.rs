//! A reader of Prolog terms that obeys `op/3`: a clause can change the grammar for the rest of its file.
//!
//! Operators of one type and priority are a *class*, such as `xfx700`. The first of a class adds an alternative with that
//! precedence, and each operator is then a word for its class. So most declarations only add to the lexicon.

mod term;

use std::collections::{HashMap, HashSet};
use std::error::Error;

use tag_core::model::{Alternative, Associativity, Declaration, Entry, Item, Lemma, Node, Precedence, Tree};
use tag_core::{ActionError, Edit, Grammar, Items};
pub use term::Term;

tag_macros::tag_grammar! {
    mod prolog {
        start Clause
        token END: r"\.(\s|%[^\n]*|\z)"
        token NAME: r"\p{Ll}\w*|[-+*/\\^<>=~:.?@#&$]+|!|;|'(?s:[^'\\]|''|\\(x[0-9a-fA-F]+|[0-7]+)\\|\\.)*'"
        token VARIABLE: r"[_\p{Lu}]\w*"
        token NUMBER: r"0'(\\(x[0-9a-fA-F]+|[0-7]+)\\?|\\.|''|.)|(0[xob]|\d+')[0-9a-zA-Z]+|\d(_?\d)*(\.\d+)?([eE][-+]?\d+|Inf|NaN|r\d+)?"
        token STRING: r#""(?s:[^"\\]|""|\\(x[0-9a-fA-F]+|[0-7]+)\\|\\.)*"|`(?s:[^`\\]|\\.)*`"#
        // `f(a)` has an argument, and `f (a)` an operand.
        token SPACED_BRACKET: r"\s+\("
        skip r"\s+|%[^\n]*"
        skip r"/\*" until "*/"

        rule Clause -> Term<'input> { Expression END }
        // An argument is an expression without these two operators.
        rule Expression -> Term<'input> {
            | a=Expression "," b=Expression @right(400) => { Term::Compound(",", vec![a, b]) }
            | a=Expression "|" b=Expression @right(200) => { Term::Compound("|", vec![a, b]) }
            | Primary
        }
        rule Argument -> Term<'input> { Primary }
        rule Primary -> Term<'input> {
            // Where a name can be an operator or an operand, it is an operator.
            | name=NAME @weight(0.5) => { Term::Atom(name) }
            | text=(VARIABLE | NUMBER | STRING) => { Term::Literal(text) }
            | name=NAME "(" arguments=Argument ** "," ")" => { Term::Compound(name, arguments) }
            | ("(" | SPACED_BRACKET) Expression ")"
            | "[" items=Argument ** "," ("|" tail=Argument)? "]" => { Term::List(items, tail.map(Box::new)) }
            | "{" inner=Expression? "}" => { inner.map_or(Term::Atom("{}"), |inner| Term::Compound("{}", vec![inner])) }
        }
    }
}

/// The operators that SWI-Prolog starts with.
const STANDARD: [(i32, &str, &str); 15] = [
    (1200, "xfx", "--> ==> :- =>"),
    (1200, "fx", ":- ?-"),
    (
        1150,
        "fx",
        "dynamic discontiguous initialization meta_predicate module_transparent multifile public table thread_local thread_initialization volatile",
    ),
    (1100, "xfy", ";"),
    (1050, "xfy", "-> *->"),
    (990, "xfx", ":="),
    (900, "fy", r"\+"),
    (700, "xfx", r"< = =.. =@= \=@= =:= =< == =\= > >= @< @=< @> @>= \= \== as is >:< :<"),
    (600, "xfy", ":"),
    (500, "yfx", r"+ - /\ \/ xor"),
    (400, "yfx", "* / // mod rdiv << >> rem div tdiv divmod tdivmod"),
    (200, "xfx", "**"),
    (200, "xfy", "^"),
    (200, "fy", r"- + \"),
    (1, "fx", "$"),
];

type Failure = Box<dyn Error + Send + Sync>;

/// Reads the clauses of one file, in order.
#[derive(Debug)]
pub struct Reader<'a> {
    parser: prolog::TypedParser,
    items: Items<'a>,
    classes: HashSet<String>,
    /// By name: its class as a prefix, an infix and a postfix operator.
    operators: HashMap<String, [Option<String>; 3]>,
}

/// `whole` is the length of its text, and `operand` takes the next value.
fn applied<'a>(
    kind: &str,
    whole: usize,
    name: &'a str,
    mut operand: impl FnMut() -> Result<Term<'a>, ActionError>,
) -> Result<Term<'a>, ActionError> {
    let operands = (1..kind.len()).map(|_| operand()).collect::<Result<Vec<_>, _>>()?;
    Ok(match (name, &operands[..]) {
        ("-", [Term::Literal(digits)])
            if kind.starts_with('f')
                && whole == digits.len() + 1
                && digits.starts_with(|c: char| c.is_ascii_digit()) =>
        {
            Term::Negative(digits)
        }
        _ => Term::Compound(name, operands),
    })
}

impl<'a> Reader<'a> {
    /// With the standard operators.
    ///
    /// # Errors
    /// If the grammar refuses one.
    pub fn new(text: &'a str) -> Result<Self, Failure> {
        let items = Items::new(text).ending_with("END");
        let mut reader = Self {
            parser: prolog::TypedParser::new(),
            items,
            classes: HashSet::new(),
            operators: HashMap::new(),
        };
        for (priority, kind, names) in STANDARD {
            names.split(' ').try_for_each(|name| reader.declare(priority, kind, name))?;
        }
        Ok(reader)
    }

    fn add_class(&mut self, class: &str, priority: i32, kind: &'static str) -> Result<(), Failure> {
        let associativity = if kind.starts_with('y') {
            Associativity::Left
        } else if kind.ends_with('y') {
            Associativity::Right
        } else {
            Associativity::None
        };
        // A `y` takes an operand of its own priority, also if that has no `y`.
        let precedence =
            Precedence::new(associativity, 2 * (1200 - priority) + i32::from(!kind.contains('y')));
        let alternative = |label: &str| {
            let item = |letter| Item::name(if letter == 'f' { class } else { label });
            let mut items: Vec<Item> = kind.chars().map(item).collect();
            if kind.starts_with('f') {
                items.insert(1, Item::Not(Box::new(Item::literal("("))));
            }
            Grammar::from_declarations([Alternative::new(label, items).with_precedence(precedence)])
        };
        self.parser
            .parser_mut()
            .add(Grammar::from_declarations([Tree::new(class, Node::anchor(class).without_adjunction())])?)?;
        let place = usize::from(!kind.starts_with('f'));
        self.parser.add_expression(alternative("Expression")?, move |parts| {
            applied(kind, parts.span().len(), parts.phrases()[place], || parts.expression())
        })?;
        self.parser.add_argument(alternative("Argument")?, move |parts| {
            applied(kind, parts.span().len(), parts.phrases()[place], || parts.argument())
        })?;
        Ok(())
    }

    /// Does what `op(priority, kind, name)` asks for.
    fn declare(&mut self, priority: i32, kind: &str, name: &str) -> Result<(), Failure> {
        let kinds = ["fy", "fx", "xfx", "xfy", "yfx", "xf", "yf"];
        let found = kinds.into_iter().find(|own| *own == kind).filter(|_| (0..=1200).contains(&priority));
        let (kind, class) = (
            found.ok_or_else(|| format!("op({priority}, {kind}, {name}) is no operator"))?,
            format!("{kind}{priority}"),
        );
        if priority > 0 && self.classes.insert(class.clone()) {
            self.add_class(&class, priority, kind)?;
        }
        let own = self.operators.entry(name.to_owned()).or_default();
        let edit = if own.iter().any(Option::is_some) { Edit::new().remove_word(name) } else { Edit::new() };
        own[if kind.starts_with('f') { 0 } else { 4 - kind.len() }] = (priority > 0).then_some(class);
        let lemmas = own.iter().flatten().map(|class| Lemma::word(name, [Entry::tree(class)]).into());
        // Being soft, it is still an atom: `op/3` can name it again.
        let declarations = Grammar::from_declarations(lemmas.chain([Declaration::Soft(name.to_owned())]))?;
        self.parser.parser_mut().apply(edit.add(declarations))?;
        Ok(())
    }

    /// Runs the `op/3` goals of a directive, also those in a module's export list.
    fn obey(&mut self, goal: &Term) -> Result<(), Failure> {
        let Term::Compound(functor, arguments) = goal else { return Ok(()) };
        match (*functor, &arguments[..]) {
            ("module", [_, Term::List(goals, _)]) => goals.iter().try_for_each(|goal| self.obey(goal)),
            (",", goals) => goals.iter().try_for_each(|goal| self.obey(goal)),
            ("op", [Term::Literal(priority), Term::Atom(kind), names]) => {
                let names =
                    if let Term::List(names, _) = names { &names[..] } else { std::slice::from_ref(names) };
                names
                    .iter()
                    .filter_map(Term::name)
                    .try_for_each(|name| self.declare(priority.parse()?, kind, name))
            }
            _ => Ok(()),
        }
    }
}

impl<'a> Iterator for Reader<'a> {
    type Item = Result<Term<'a>, Failure>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.parser.next_item(&mut self.items)?.map_err(Failure::from).and_then(|clause| {
            if let Term::Compound(":-", goal) = &clause
                && let [goal] = &goal[..]
            {
                self.obey(goal)?;
            }
            Ok(clause)
        }))
    }
}

#[cfg(test)]
mod tests {
    fn read(text: &str) -> Vec<String> {
        super::Reader::new(text)
            .unwrap()
            .map(|clause| clause.map_or_else(|error| error.to_string(), |term| term.to_string()))
            .collect()
    }

    #[test]
    fn operators_have_their_standard_priorities() {
        assert_eq!(
            read(r"a :- \+ b, X is -1 - (2) * - c ; f(-, (d, e), [x|y])."),
            ["':-'(a,';'(','('\\\\+'(b),is(X,'-'(-1,'*'(2,'-'(c))))),f('-',','(d,e),[x|y])))"]
        );
    }

    #[test]
    fn a_declaration_holds_from_the_next_clause_until_another() {
        let clauses = read(
            "a on b.\n:- module(m, [op(200, xfy, on)]).\na on b on c. :- op(200, yfx, on). a on b on c. :- op(0, yfx, on).\n a on b. on.",
        );
        assert!(
            clauses[0].starts_with("unexpected \"on\" at line 1, column 3")
                && clauses[6].contains("line 4, column 4"),
            "{clauses:?}"
        );
        assert_eq!([2, 4, 7].map(|index| clauses[index].as_str()), ["on(a,on(b,c))", "on(on(a,b),c)", "on"]);
    }
}
