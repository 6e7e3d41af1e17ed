-- The four tables of TPC-H that its query 10 reads, with the columns that matter here.
CREATE TABLE nation (n_nationkey INTEGER PRIMARY KEY, n_name CHAR(25) NOT NULL);

CREATE TABLE customer (
    c_custkey   INTEGER PRIMARY KEY,
    c_name      VARCHAR(25) NOT NULL,
    c_address   VARCHAR(40) NOT NULL,
    c_nationkey INTEGER NOT NULL REFERENCES nation,
    c_phone     CHAR(15) NOT NULL,
    c_acctbal   DECIMAL(15, 2) NOT NULL,
    c_comment   VARCHAR(117) NOT NULL
);

CREATE TABLE orders (o_orderkey INTEGER PRIMARY KEY, o_custkey INTEGER NOT NULL, o_orderdate DATE NOT NULL);

CREATE TABLE lineitem (
    l_orderkey      INTEGER NOT NULL,
    l_linenumber    INTEGER NOT NULL,
    l_extendedprice DECIMAL(15, 2) NOT NULL,
    l_discount      DECIMAL(15, 2) NOT NULL,
    l_returnflag    CHAR(1) NOT NULL
);
ALTER TABLE ONLY lineitem ADD PRIMARY KEY (l_orderkey, l_linenumber);
