% Cuts, stated outright. A cut is a set of candidates that every key meets.
%
% With key.lp alone, this is set cover: a cut per element, of the sets that hold it. Beside
% closure.lp or ordered.lp it says nothing new, but spares the solver from finding the cuts again.
%
% Input:   cut(Cut), in_cut(Cut, Attribute)
%          chosen(Attribute)                   from key.lp

#defined cut/1.
#defined in_cut/2.

% A set that leaves out a whole cut is no key.
:- cut(Cut), not chosen(Attribute) : in_cut(Cut, Attribute).
