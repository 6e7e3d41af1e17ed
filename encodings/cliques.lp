% Counting most of a clique's cost in advance. A clique is a set of candidates of which every key
% leaves out at most one. Every key costs the same as without this file, but the solver starts
% from a higher bound.
%
% Input:   clique(Clique, Size, Share)     each member costs at least Share; cliques are disjoint
%          in_clique(Clique, Attribute)
%          chosen(Attribute)               from key.lp

#defined clique/3.
#defined in_clique/2.

% The members no longer pay their share one by one.
#minimize { -Share, refund(Attribute) : chosen(Attribute), in_clique(Clique, Attribute), clique(Clique, _, Share) }.

% All shares but one are certain.
#minimize { Share * (Size - 1), certain(Clique) : clique(Clique, Size, Share) }.

% The last is due if no member is left out.
whole(Clique) :- clique(Clique, _, _), chosen(Attribute) : in_clique(Clique, Attribute).
#minimize { Share, last(Clique) : whole(Clique), clique(Clique, _, Share) }.
