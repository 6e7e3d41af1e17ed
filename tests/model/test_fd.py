import pickle

import tcand_logic as tc


def test_a_bare_string_is_one_name():
    fd = tc.FD("zip", "city")
    assert str(fd) == "zip -> city" and tc.Problem([fd]).fds == (fd,)
    assert repr(fd._replace(rhs="town")) == "FD(lhs=('zip',), rhs=('town',))"


def test_a_pickle_that_names_the_former_module_loads():
    pickled = pickle.dumps(tc.FD("zip", "city"), protocol=2).replace(b"model.fd", b"model.relation")
    assert b"relation" in pickled and str(pickle.loads(pickled)) == "zip -> city"
