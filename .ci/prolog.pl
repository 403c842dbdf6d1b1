% Compares the clauses of a file, as SWI-Prolog reads them, with what examples/prolog printed for it.
% Arguments: the two files. It fails unless at least 99% are the same.
:- initialization(main, main).

clauses(File, Module, Clauses) :-
    setup_call_cleanup(open(File, read, In), read_all(In, Module, Clauses), close(In)).

read_all(In, Module, Clauses) :-
    catch(read_term(In, Clause, [module(Module)]), _, Clause = syntax_error),
    (   Clause == end_of_file
    ->  Clauses = []
    ;   forall(declares(Clause, op(Priority, Type, Names)), op(Priority, Type, Module:Names)),
        Clauses = [Clause|Rest],
        read_all(In, Module, Rest)
    ).

declares((:- op(P, T, N)), op(P, T, N)).
declares((:- module(_, Exports)), Op) :- member(Op, Exports).

main([Source, Printed]) :-
    clauses(Source, theirs, Theirs),
    clauses(Printed, ours, Ours),
    pairs_keys_values(Pairs, Theirs, Ours),
    exclude([A-B]>>(A =@= B), Pairs, Different),
    forall(member(A-B, Different), format("~k~n~k~n~n", [A, B])),
    length(Pairs, All),
    length(Different, Wrong),
    format("~w: ~d of ~d clauses differ~n", [Source, Wrong, All]),
    Wrong * 100 =< All.
