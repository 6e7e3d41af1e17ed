% Inference with no round limit, by choosing which FDs to use. An alternative to closure.lp.
%
% Where FDs run both ways between the same attributes, this gives far shorter proofs than stable
% models do. Elsewhere it gives longer ones.
%
% Input:   left(Dependency, Attribute), right(Dependency, Attribute)   the two sides of an FD
%          start(Attribute)                                            from key.lp
% Output:  determined(Attribute)

#defined left/2.
#defined right/2.

% Any FD may be used to give an attribute on its right.
{ used(Dependency, Attribute) } :- right(Dependency, Attribute).

determined(Attribute) :- start(Attribute).
determined(Attribute) :- used(_, Attribute).

% An FD that is used needs its whole left side.
:- used(Dependency, _), left(Dependency, Premise), not determined(Premise).

% Each premise comes before what it gives, and clingo keeps these edges free of cycles.
#edge (Premise, Attribute) : used(Dependency, Attribute), left(Dependency, Premise).
