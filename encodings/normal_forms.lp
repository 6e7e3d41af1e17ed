% The hard questions behind normal forms, about one table: some of the attributes, under all the FDs.
% Each asks for a part of the table that is no key of it, and has one more property.
%
% Input:   fd(Dependency), left(Dependency, Attribute), right(Dependency, Attribute)
%          column(Attribute)        belongs to the table
%          usable(Attribute)        the part may hold it
%          completer(Attribute)     if there are any: one of them must make the part a key
%          dependent(Attribute)     if there are any: one of them must follow from the part, and lie outside it
%          checked(Attribute)       the completed key must need it, if it holds it
% Output:  part(Attribute), added(Attribute)
%
% An attribute is prime if it completes some part. A dependent breaks BCNF, and 3NF if it is not prime.
% If the part is also within a minimal key, it breaks 2NF.

#defined fd/1. #defined left/2. #defined right/2.
#defined usable/1. #defined completer/1. #defined dependent/1. #defined checked/1.

{ part(Attribute) } :- usable(Attribute).
{ added(Attribute) : completer(Attribute) } = 1 :- completer(_).

% Each world is a set of attributes, from which the FDs are followed.
world(part).
world(key) :- completer(_).
world(without(Spared)) :- checked(Spared).

known(part, Attribute) :- part(Attribute).
in_key(Attribute) :- part(Attribute).
in_key(Attribute) :- added(Attribute).
known(key, Attribute) :- in_key(Attribute), world(key).
known(without(Spared), Attribute) :- in_key(Attribute), checked(Spared), Attribute != Spared.

fires(World, Dependency) :- world(World), fd(Dependency), known(World, Attribute) : left(Dependency, Attribute).
known(World, Attribute) :- fires(World, Dependency), right(Dependency, Attribute).

falls_short(World) :- world(World), column(Attribute), not known(World, Attribute).

:- not falls_short(part).
:- falls_short(key).

% An attribute that follows from the rest of a key is one that the key does not need.
:- in_key(Spared), known(without(Spared), Spared).

gains :- dependent(Attribute), known(part, Attribute), not part(Attribute).
:- dependent(_), not gains.

#show.
