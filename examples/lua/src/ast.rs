//! The syntax tree. Names, numbers and strings are as the source has them.

#![allow(missing_docs, reason = "the variants are those of Lua's reference manual")]

#[derive(Debug, PartialEq)]
pub struct Block<'a> {
    pub statements: Vec<Statement<'a>>,
    /// The values of a final `return`.
    pub result: Option<Vec<Expr<'a>>>,
}

#[derive(Debug, PartialEq)]
pub enum Statement<'a> {
    Empty,
    Assign(Vec<Expr<'a>>, Vec<Expr<'a>>),
    Call(Expr<'a>),
    Label(&'a str),
    Break,
    Goto(&'a str),
    Do(Block<'a>),
    While(Expr<'a>, Block<'a>),
    Repeat(Block<'a>, Expr<'a>),
    If(Vec<(Expr<'a>, Block<'a>)>, Option<Block<'a>>),
    /// With the first value, the last, and the step.
    For(&'a str, Box<(Expr<'a>, Expr<'a>, Option<Expr<'a>>)>, Block<'a>),
    ForIn(Vec<&'a str>, Vec<Expr<'a>>, Block<'a>),
    /// With the path, and the name of a method.
    Function(Vec<&'a str>, Option<&'a str>, Box<Function<'a>>),
    LocalFunction(&'a str, Box<Function<'a>>),
    /// Each name has its attribute, if it has one.
    Local(Vec<(&'a str, Option<&'a str>)>, Vec<Expr<'a>>),
}

#[derive(Debug, PartialEq)]
pub struct Function<'a> {
    pub parameters: Vec<&'a str>,
    pub is_variadic: bool,
    pub body: Block<'a>,
}

impl<'a> Function<'a> {
    pub fn new(parameters: Vec<&'a str>, is_variadic: bool, body: Block<'a>) -> Box<Self> {
        Box::new(Self { parameters, is_variadic, body })
    }
}

#[derive(Debug, PartialEq)]
pub enum Expr<'a> {
    /// `nil`, `true`, `false`, `...` or a number.
    Constant(&'a str),
    String(&'a str),
    Name(&'a str),
    Function(Box<Function<'a>>),
    Table(Vec<Field<'a>>),
    Unary(&'a str, Box<Self>),
    Binary(&'a str, Box<[Self; 2]>),
    Parenthesised(Box<Self>),
    Index(Box<[Self; 2]>),
    Field(Box<Self>, &'a str),
    /// With the callee, the name of a method, and the arguments.
    Call(Box<(Self, Option<&'a str>, Vec<Self>)>),
}

impl<'a> Expr<'a> {
    pub fn binary(left: Self, operator: &'a str, right: Self) -> Self {
        Self::Binary(operator, Box::new([left, right]))
    }

    pub fn call(callee: Self, method: Option<&'a str>, arguments: Vec<Self>) -> Self {
        Self::Call(Box::new((callee, method, arguments)))
    }
}

#[derive(Debug, PartialEq)]
pub enum Field<'a> {
    Keyed(Expr<'a>, Expr<'a>),
    Named(&'a str, Expr<'a>),
    Positional(Expr<'a>),
}
