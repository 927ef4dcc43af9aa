/* Judges each row that is named like a total, or not named, against the sums that it could stand for. */
#include "io/text/totals.h"

#include <ctype.h>
#include <math.h>

/* ---- Names ---- */

/* What spreadsheets and people call a sum. Only ASCII letters match in either case, so others have their variants. */
/* clang-format off */
static const char *const total_words[] = {
    "total", "totals", "subtotal", "subtotals", "grandtotal", "sum", "sums", "overall",
    "summe", "zwischensumme", "gesamt", "gesamtsumme", "insgesamt", "ergebnis", "gesamtergebnis", "teilergebnis",
    "totaux", "somme", "totale", "totali", "subtotale", "somma", "totales", "suma", "soma",
    "totaal", "subtotaal", "eindtotaal", "totalt", "summa", "delsumma", "ialt", "yhteensä", "YHTEENSÄ",
    "razem", "celkem", "součet", "összesen", "Összesen", "toplam",
    "итого", "Итого", "ИТОГО", "итог", "Итог", "всего", "Всего", "ВСЕГО", "сумма", "Сумма", "Разом", "Σύνολο", "Σ",
    "合計", "小計", "総計", "集計", "總計", "合计", "小计", "总计", "汇总", "합계", "소계", "총계", NULL};
/* Words that go with those, and name no item. */
static const char *const qualifiers[] = {
    "grand", "sub", "all", "of", "items", "sous", "général", "general", "generale", "complessivo", "geral", "Общий", NULL};
/* clang-format on */

static bool IsAmong(Span word, const char *const *words) {
  /* Every word of every name comes here, and its first byte settles nearly all. */
  enum { CASE_BIT = 'a' - 'A' };
  for (; *words; words++)
    if ((**words | CASE_BIT) == (*word.start | CASE_BIT) && Equals(word, *words)) return true;
  return false;
}

/* The length of the blank or punctuation at the start; else 0. */
static size_t BreakLength(Span rest) {
  static const char wide_colon[] = u8"\uff1a";
  if ((unsigned char)*rest.start < 0x80) return !isalnum((unsigned char)*rest.start);
  return StartsWith(rest, wide_colon) ? strlen(wide_colon) : BlankLength(rest);
}

/* Takes the next word; empty at the end. */
static Span NextWord(Span *rest) {
  while (!IsEmpty(*rest)) {
    const size_t length = BreakLength(*rest);
    if (length == 0) break;
    rest->start += length;
  }
  const char *start = rest->start;
  while (!IsEmpty(*rest) && !BreakLength(*rest)) rest->start++;
  return (Span){start, rest->start};
}

/* As the B of "Subtotal B", or the year of "Total 2026". */
static bool IsTag(Span word) { return Length(word) == 1 || (IsDigit(*word.start) && IsDigit(word.end[-1])); }

Label LabelOf(Span name) {
  if (IsEmpty(name)) return LABEL_NONE;
  bool says_total = false;
  bool says_more = false;
  for (;;) {
    const Span word = NextWord(&name);
    if (IsEmpty(word)) break;
    if (IsTag(word)) continue;
    if (IsAmong(word, total_words))
      says_total = true;
    else if (!IsAmong(word, qualifiers))
      says_more = true;
  }
  if (!says_total) return LABEL_PLAIN;
  return says_more ? LABEL_PARTIAL : LABEL_TOTAL;
}

/* ---- Numbers ---- */

/* Relative distances from a sum. A sum that is saved with seven digits still counts as exact. */
static const double exact_share = 1e-6;
/* Cells that show two digits add up to within this of their total; chance seldom meets it in two columns at once. */
static const double rounded_share = 0.02;
/* A total of cells that show one digit, or one that is out of date. Too wide to tell a total from an item. */
static const double rough_share = 0.1;
/* How many subtotals a total of a middle level may span. The limit keeps the work linear in the rows. */
enum { MOST_GROUPS = 100 };

typedef struct {
  long double weight, profit, profit_size;
  int64_t count;
} Sums;

typedef enum { FIT_NONE, FIT_ROUGH, FIT_CLOSE } Fit;

static void Include(Sums *sums, const ItemRow *row) {
  if (!isnan(row->weight)) sums->weight += row->weight;
  sums->profit += row->profit;
  sums->profit_size += fabs(row->profit);
  sums->count++;
}

static Sums Between(Sums start, Sums end) {
  return (Sums){end.weight - start.weight, end.profit - start.profit, end.profit_size - start.profit_size,
                end.count - start.count};
}

/* An empty cell, or a profit of 0, says nothing either way. */
static bool IsWithin(const ItemRow *row, Sums sums, double share) {
  const bool weight_fits = isnan(row->weight) || fabsl(row->weight - sums.weight) <= share * sums.weight;
  const bool profit_fits = row->profit == 0 || fabsl(row->profit - sums.profit) <= share * sums.profit_size;
  return weight_fits && profit_fits;
}

static Fit FitTo(const ItemRow *row, Sums sums) {
  const int telling_cells = (row->weight > 0) + (row->profit != 0);
  if (sums.count == 0 || telling_cells == 0) return FIT_NONE;
  /* Items may be alike, so equality with a single row needs both cells and a name to bear it out. */
  const bool telling = sums.count > 1 || (telling_cells > 1 && row->label != LABEL_NONE);
  if (IsWithin(row, sums, exact_share)) return telling ? FIT_CLOSE : FIT_ROUGH;
  if (sums.count == 1) return FIT_NONE;
  if (telling_cells > 1 && IsWithin(row, sums, rounded_share)) return FIT_CLOSE;
  return fabsl(row->weight - sums.weight) <= rough_share * sums.weight ? FIT_ROUGH : FIT_NONE;
}

static Fit Better(Fit one, Fit other) { return one > other ? one : other; }

/* ---- Both together ---- */

typedef struct {
  const ItemRow *rows;
  int64_t count;
  Sums plain;                     /* of all rows with a plain name */
  Sums above;                     /* of the items so far */
  Sums column;                    /* of all rows so far, as a SUM that counts the subtotals again */
  Sums group_starts[MOST_GROUPS]; /* `above` at each of the latest totals, as a ring */
  int64_t totals;
  double heaviest; /* the largest weight in the latest group */
} Scan;

/* Pivot tables put a subtotal at the head of its group. */
static Sums GroupBelow(const Scan *scan, int64_t at) {
  Sums sums = {0};
  for (int64_t k = at + 1; k < scan->count && scan->rows[k].label == LABEL_PLAIN; k++) Include(&sums, &scan->rows[k]);
  return sums;
}

static Fit BestFit(const Scan *scan, int64_t at) {
  const ItemRow *row = &scan->rows[at];
  Fit fit = Better(FitTo(row, scan->above), FitTo(row, scan->plain));
  fit = Better(fit, FitTo(row, scan->column));
  for (int64_t k = 0; k < scan->totals && k < MOST_GROUPS; k++)
    fit = Better(fit, FitTo(row, Between(scan->group_starts[k], scan->above)));
  return Better(fit, FitTo(row, GroupBelow(scan, at)));
}

/* A last row that adds up exactly may be a total in words that are not listed here. Small whole numbers add up by
 * chance, so with one column it takes three rows. */
static bool EndsWithSums(const Scan *scan, int64_t at) {
  const ItemRow *row = &scan->rows[at];
  const int64_t least_rows = row->profit != 0 && !row->weightless ? 2 : 3;
  const bool telling = row->weightless ? row->profit != 0 : row->weight > 0;
  return at == scan->count - 1 && scan->above.count >= least_rows && telling && IsWithin(row, scan->above, exact_share);
}

static RowKind Judge(const Scan *scan, int64_t at) {
  const ItemRow *row = &scan->rows[at];
  if (row->label == LABEL_PLAIN) return EndsWithSums(scan, at) ? ROW_DOUBTFUL : ROW_ITEM;
  const Fit fit = BestFit(scan, at);
  if (fit == FIT_CLOSE) return ROW_TOTAL;
  if (row->label != LABEL_TOTAL) return fit == FIT_ROUGH ? ROW_DOUBTFUL : ROW_ITEM;
  /* A total that is out of date, or counts hidden rows, still outweighs its group; a firm named Total seldom does. */
  const bool outweighs = scan->heaviest > 0 && row->weight > scan->heaviest;
  const bool unsummed = isnan(row->weight) && !row->weightless;
  return fit == FIT_ROUGH || outweighs || unsummed ? ROW_TOTAL : ROW_DOUBTFUL;
}

void FindTotals(ItemRow *rows, int64_t count) {
  Scan scan = {.rows = rows, .count = count};
  for (int64_t k = 0; k < count; k++)
    if (rows[k].label == LABEL_PLAIN) Include(&scan.plain, &rows[k]);
  for (int64_t k = 0; k < count; k++) {
    rows[k].kind = Judge(&scan, k);
    Include(&scan.column, &rows[k]);
    if (rows[k].kind == ROW_TOTAL) {
      scan.group_starts[scan.totals % MOST_GROUPS] = scan.above;
      scan.totals++;
    } else {
      Include(&scan.above, &rows[k]);
      if (k > 0 && rows[k - 1].kind == ROW_TOTAL) scan.heaviest = 0;
      scan.heaviest = fmax(scan.heaviest, rows[k].weight);
    }
  }
}

/* ---- Pairs ---- */

void IncludePair(PairSums *sums, double profit) {
  sums->all += profit;
  sums->all_size += fabs(profit);
  sums->group += profit;
  sums->group_size += fabs(profit);
}

void StartPairGroup(PairSums *sums) {
  sums->group = 0;
  sums->group_size = 0;
}

bool MatchesPairSums(const PairSums *sums, double profit) {
  return fabsl(profit - sums->all) <= exact_share * sums->all_size ||
         fabsl(profit - sums->group) <= exact_share * sums->group_size;
}
