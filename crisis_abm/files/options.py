"""The values that the reading options take. Free of heavy imports, for the sake of `--help`."""

DIRECTIONS = ("borrower-to-lender", "lender-to-borrower")
DECIMAL_MARKS = {"point": ".", "comma": ","}
COLUMN_ROLES = (
    "borrower",
    "lender",
    "amount",
    "bank",
    "capital",
    "default_probability",
    "economic_value",
    "hazard_rate",
    "interbank_assets",
    "interbank_liabilities",
)
