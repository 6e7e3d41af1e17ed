% Choose the cheapest key. Use with closure.lp or ordered.lp, with rounds.lp under a round limit, or with cover.lp.
%
% Input:   candidate(Attribute, Cost)   the key may hold Attribute
%          given(Attribute)             known at no cost
%          target(Attribute)            must follow from the key
%          determined(Attribute)        from closure.lp, ordered.lp or rounds.lp
% Output:  chosen(Attribute)            the key
%          start(Attribute)             known before any inference

#defined candidate/2.
#defined given/1.
#defined target/1.
#defined determined/1.

% Any set of candidates may be the key.
{ chosen(Attribute) } :- candidate(Attribute, _).

% Inference starts from the key and from what is given.
start(Attribute) :- chosen(Attribute).
start(Attribute) :- given(Attribute).

% A set that misses a target is no key.
:- target(Attribute), not determined(Attribute).

% An export raises this, so that no weak constraint that is added to it outranks the cost.
#const cost_priority = 0.

% The tuples form a set, so the attribute keeps equal costs apart.
#minimize { Cost@cost_priority, Attribute : chosen(Attribute), candidate(Attribute, Cost) }.

% With nothing to minimize, clingo would never report an optimum.
#minimize { 0@cost_priority, anchor }.

#show.
