//! Each fault is a compile error at its token.

#[test]
fn faults_are_compile_errors() {
    trybuild::TestCases::new().compile_fail("tests/errors/*.rs");
}
