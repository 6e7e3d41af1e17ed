"""What we know of built-in functions and operators. Only what is listed is trusted."""

from ..dialects import MYSQL, POSTGRES, SQLITE, STANDARD


def _by_dialect(everywhere: str, postgres: str, mysql: str, sqlite: str) -> dict[str, frozenset[str]]:
    own = {POSTGRES: postgres, STANDARD: postgres, MYSQL: mysql, SQLITE: sqlite}
    return {dialect: frozenset(f"{everywhere} {names}".split()) for dialect, names in own.items()}


# Within one statement, the same arguments give the same single value.
SCALARS = _by_dialect(
    """abs acos ascii asin atan atan2 cast ceil ceiling char char_length character_length chr coalesce concat concat_ws
    cos current_date current_timestamp date day degrees exp extract floor format greatest hex ifnull json_array
    json_object least left length ln log log10 log2 lower lpad ltrim md5 mod month nullif octet_length pi position pow
    power radians regexp_replace regexp_substr repeat replace reverse right round rpad rtrim sign sin sqrt substr
    substring tan trim upper year""",
    """age array array_append array_cat array_length array_position array_remove array_to_string bit_length btrim
    cardinality cbrt date_bin date_part date_trunc decode div encode host initcap isfinite json_array_length
    json_build_array json_build_object json_extract_path json_extract_path_text json_typeof jsonb_array_length
    jsonb_build_array jsonb_build_object jsonb_exists jsonb_extract_path jsonb_extract_path_text jsonb_pretty jsonb_set
    jsonb_strip_nulls jsonb_typeof justify_interval make_date make_interval make_timestamp now num_nonnulls num_nulls
    overlay quote_ident quote_literal regexp_match regexp_split_to_array row row_to_json sha256 split_part starts_with
    statement_timestamp string_to_array strpos timezone to_char to_date to_hex to_json to_jsonb to_number to_timestamp
    to_tsquery to_tsvector transaction_timestamp translate trunc width_bucket""",
    """adddate addtime bin binary conv convert convert_tz crc32 curdate date_add date_format date_sub datediff dayname
    dayofmonth dayofweek dayofyear elt field find_in_set from_days from_unixtime hour if inet_aton inet_ntoa instr
    isnull json_contains json_extract json_keys json_length json_quote json_type json_unquote json_valid json_value
    last_day lcase locate makedate mid minute monthname now quarter second sha1 sha2 space str_to_date strcmp subdate
    substring_index time time_format timediff timestamp timestampadd timestampdiff to_days truncate ucase unhex
    unix_timestamp utc_date utc_timestamp week weekday weekofyear yearweek""",
    """datetime glob if iif instr json json_array_length json_extract json_quote json_set json_type json_valid julianday
    like likely max min printf quote strftime time trunc typeof unhex unicode unixepoch unlikely""",
)
# One value per call, but another each time.
VOLATILE = _by_dialect(
    "rand random uuid", "clock_timestamp gen_random_uuid nextval timeofday uuid_generate_v4", "sysdate", "randomblob"
)
AGGREGATES = _by_dialect(
    "avg count max min stddev stddev_pop stddev_samp sum var_pop var_samp variance",
    """any_value array_agg bit_and bit_or bit_xor bool_and bool_or corr covar_pop covar_samp every grouping json_agg
    json_object_agg jsonb_agg jsonb_object_agg mode percentile_cont percentile_disc range_agg regr_avgx regr_avgy
    regr_count regr_intercept regr_r2 regr_slope regr_sxx regr_sxy regr_syy string_agg xmlagg""",
    "bit_and bit_or bit_xor group_concat json_arrayagg json_objectagg std",
    "group_concat json_group_array json_group_object string_agg total",
)
# sqlglot's classes for operators, keywords and the parts of calls.
OPERATORS = frozenset(
    """Add All And Any Array ArrayContainedBy ArrayContainsAll ArrayOverlaps AtTimeZone Between BitString BitwiseAnd
    BitwiseLeftShift BitwiseNot BitwiseOr BitwiseRightShift BitwiseXor Boolean Bracket ByteString Case Cast Collate
    CurrentDate CurrentTime CurrentTimestamp CurrentUser DPipe DataType DataTypeParam Distinct Div EQ Escape Exists
    GT GTE Glob HexString ILike Identifier If In IntDiv Interval IntervalSpan Introducer Is JSONBContains
    JSONBContainsAllTopKeys JSONBContainsAnyTopKeys JSONBContainsTopKey JSONBDeleteAtPath JSONBExtract
    JSONBExtractScalar JSONExtract JSONExtractScalar JSONKeyValue JSONPath JSONPathKey JSONPathRoot
    JSONPathSubscript JSONPathWildcard LT LTE Like Literal Localtime Localtimestamp Mod Mul NEQ National Neg Not
    Null NullSafeEQ NullSafeNEQ Or Order Ordered Paren Pow RawString RegexpILike RegexpLike SimilarTo Slice Star Sub
    Tuple Var Where WindowSpec Xor""".split()
)
SYSTEM_COLUMNS = _by_dialect("", "cmax cmin ctid tableoid xmax xmin", "_rowid row_end row_start", "_rowid_ oid rowid")
