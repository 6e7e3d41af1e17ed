% For listing minimal keys. Use with key.lp.
%
% A cheapest key that holds none of the keys listed so far is itself minimal, unless it holds an
% attribute that costs nothing. Each listed key is then ruled out by a constraint on chosen/1.
%
% Input:   candidate(Attribute, Cost), chosen(Attribute)   from key.lp

% At equal cost, fewer free attributes come first. Otherwise a key could come before its subset.
#minimize { 1@-1, Attribute : chosen(Attribute), candidate(Attribute, 0) }.
