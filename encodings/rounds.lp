% Inference within a limited number of rounds.
%
% Input:   rounds(Limit)
%          fd(Dependency)
%          left(Dependency, Attribute), right(Dependency, Attribute)   its two sides
%          start(Attribute)                                            from key.lp
% Output:  determined(Attribute)

#defined fd/1.
#defined left/2.
#defined right/2.

round(1..Limit) :- rounds(Limit).

known(Attribute, 0) :- start(Attribute).

% Nothing is forgotten.
known(Attribute, Round) :- known(Attribute, Round - 1), round(Round).

% A round fires, all at once, every FD whose left side was known before it.
fires(Dependency, Round) :-
    fd(Dependency), round(Round), known(Attribute, Round - 1) : left(Dependency, Attribute).

known(Attribute, Round) :- fires(Dependency, Round), right(Dependency, Attribute).

determined(Attribute) :- known(Attribute, Limit), rounds(Limit).
