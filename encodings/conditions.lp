% Conditions on the key. Use with key.lp, and with closure.lp or rounds.lp.
%
% Input:   quota(Quota, Least, Most), in_quota(Quota, Attribute)   the key holds from Least to Most of these
%          secret(Secret), in_secret(Secret, Attribute)            not all of these may follow
%          reach(Count), wanted(Attribute)                         so many of these must follow; they replace target/1
%          fd(Dependency), left(Dependency, Attribute), right(Dependency, Attribute)
%          chosen(Attribute), start(Attribute)                     from key.lp
%          determined(Attribute)                                   from closure.lp or rounds.lp
%          determined_is_all                                       that is all that follows, as with closure.lp

#defined quota/3.
#defined in_quota/2.
#defined secret/1.
#defined in_secret/2.
#defined reach/1.
#defined wanted/1.
#defined determined_is_all/0.

% What is given is not chosen, so it counts towards no quota.
:- quota(Quota, Least, Most), not Least <= #count { Attribute : chosen(Attribute), in_quota(Quota, Attribute) } <= Most.

% Only what follows within the round limit counts as reached.
:- reach(Count), #count { Attribute : wanted(Attribute), determined(Attribute) } < Count.

% A secret that leaks after the round limit still leaks. So it has a closure of its own, with no limit.
needs_own_closure :- secret(_), not determined_is_all.
exposed(Attribute) :- needs_own_closure, start(Attribute).
exposed(Attribute) :- needs_own_closure, right(Dependency, Attribute), exposed(Premise) : left(Dependency, Premise).

% Otherwise one closure serves both. With two, clingo would have to find out that they agree.
exposed(Attribute) :- determined_is_all, in_secret(_, Attribute), determined(Attribute).

% Some of a secret's attributes may follow, but not all.
:- secret(Secret), exposed(Attribute) : in_secret(Secret, Attribute).
