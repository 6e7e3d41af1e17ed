% Each of these narrows down who is meant.
clue("zip", 3). clue("birthday", 4). clue("employer", 3). clue("age", 1). clue("city", 1).

% All that follows counts, whether or not it is in the key.
:- #sum { Weight, Name : follows(Name), clue(Name, Weight) } > 4.
