% Inference with no round limit.
%
% Input:   fd(Dependency)
%          left(Dependency, Attribute), right(Dependency, Attribute)   its two sides
%          start(Attribute)                                            from key.lp
% Output:  determined(Attribute)

#defined fd/1.
#defined left/2.
#defined right/2.

determined(Attribute) :- start(Attribute).

% An FD fires once its whole left side is determined. No layers are needed to rule out
% circular support: in a stable model, a -> b and b -> a cannot justify each other.
fires(Dependency) :- fd(Dependency), determined(Attribute) : left(Dependency, Attribute).

determined(Attribute) :- fires(Dependency), right(Dependency, Attribute).
