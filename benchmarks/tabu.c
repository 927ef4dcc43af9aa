/* sqk_tabu FILE SECONDS: an iterated tabu search for maximum diversity, as a baseline. It reads MDPLIB's format and
 * prints the best value that it finds. It shares nothing with sqk.
 *
 * Each move is the best swap among the few chosen items that add least and the few others that would add most. Both
 * items then stay where they are for a while. After many moves without a gain, the search starts again from its best
 * selection with some items swapped at random. */
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { MOST_ITEMS = 1000, CANDIDATES = 8, LEAST_TENURE = 5, TENURE_RANGE = 15, PATIENCE = 5000 };

typedef struct {
  int items, count;
  double distances[MOST_ITEMS][MOST_ITEMS];
  bool chosen[MOST_ITEMS], best[MOST_ITEMS];
  double gains[MOST_ITEMS];
  long free_from[MOST_ITEMS], move;
  double value, best_value;
} Search;

static Search search;

static double NextNumber(FILE *file) {
  char word[64];
  return fscanf(file, "%63s", word) == 1 ? strtod(word, NULL) : NAN;
}

static bool IsBelow(double number, int limit) { return number >= 0 && number < limit; }

static bool ReadEntries(FILE *file) {
  const double items = NextNumber(file);
  const double count = NextNumber(file);
  if (!IsBelow(items, MOST_ITEMS + 1) || !IsBelow(count - 1, (int)items - 1)) return false;
  search.items = (int)items;
  search.count = (int)count;
  for (;;) {
    const double i = NextNumber(file);
    const double j = NextNumber(file);
    if (!IsBelow(i, search.items) || !IsBelow(j, search.items)) return isnan(i);
    search.distances[(int)i][(int)j] = NextNumber(file);
    search.distances[(int)j][(int)i] = search.distances[(int)i][(int)j];
  }
}

static void Flip(int item) {
  const double sign = search.chosen[item] ? -1 : 1;
  search.chosen[item] = !search.chosen[item];
  search.value += sign * search.gains[item];
  for (int i = 0; i < search.items; i++) search.gains[i] += sign * search.distances[item][i];
}

static int RandomItem(bool chosen) {
  for (;;) {
    const int item = (int)(lrand48() % search.items);
    if (search.chosen[item] == chosen) return item;
  }
}

/* The most promising items on one side, best first. Returns how many. */
static int ListCandidates(bool chosen, int *list) {
  const double sign = chosen ? -1 : 1;
  int length = 0;
  for (int i = 0; i < search.items; i++) {
    if (length == CANDIDATES && sign * search.gains[i] <= sign * search.gains[list[length - 1]]) continue;
    if (search.chosen[i] != chosen || search.free_from[i] > search.move) continue;
    int place = length < CANDIDATES ? length++ : length - 1;
    for (; place > 0 && sign * search.gains[i] > sign * search.gains[list[place - 1]]; place--)
      list[place] = list[place - 1];
    list[place] = i;
  }
  return length;
}

static void Swap(int out, int in) {
  Flip(out);
  Flip(in);
  search.free_from[out] = search.move + LEAST_TENURE + lrand48() % TENURE_RANGE;
  search.free_from[in] = search.move + 1 + lrand48() % LEAST_TENURE;
}

static void MakeBestSwap(void) {
  int outs[CANDIDATES], ins[CANDIDATES];
  const int out_count = ListCandidates(true, outs), in_count = ListCandidates(false, ins);
  int out = RandomItem(true), in = RandomItem(false);
  double highest = -INFINITY;
  search.move++;
  for (int k = 0; k < out_count; k++) {
    for (int l = 0; l < in_count; l++) {
      const double gain = search.gains[ins[l]] - search.gains[outs[k]] - search.distances[outs[k]][ins[l]];
      if (gain <= highest) continue;
      highest = gain;
      out = outs[k];
      in = ins[l];
    }
  }
  Swap(out, in);
}

static void Descend(void) {
  double record = -INFINITY;
  for (long idle = 0; idle < PATIENCE; idle++) {
    MakeBestSwap();
    if (search.value <= record + 1e-6) continue;
    record = search.value;
    idle = 0;
    if (record <= search.best_value) continue;
    search.best_value = record;
    memcpy(search.best, search.chosen, sizeof search.best);
  }
}

static void Restart(void) {
  for (int i = 0; i < search.items; i++)
    if (search.chosen[i] != search.best[i]) Flip(i);
  for (long swaps = 1 + lrand48() % (2L * search.count); swaps > 0; swaps--) Swap(RandomItem(true), RandomItem(false));
}

int main(int argc, char **argv) {
  FILE *file = argc == 3 ? fopen(argv[1], "r") : NULL;
  const bool read = file && ReadEntries(file);
  if (file) fclose(file);
  if (!read) {
    fputs("usage: sqk_tabu FILE SECONDS, with a file of up to 1,000 items in MDPLIB's format\n", stderr);
    return 2;
  }
  srand48(1);
  for (int k = 0; k < search.count; k++) Flip(RandomItem(false));
  do {
    Descend();
    Restart();
  } while ((double)clock() / CLOCKS_PER_SEC < strtod(argv[2], NULL));
  printf("%.6f\n", search.best_value);
  return 0;
}
