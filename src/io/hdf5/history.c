/* Keeps a run's history within a fixed room, and stores it. */
#include "io/hdf5/history.h"

static const char *const names[][HISTORY_COLUMNS] = {
    [HISTORY_OF_RELAXATION] = {"/history/seconds", "/history/products", "/history/rank", "/history/relaxation",
                               "/history/upper_bound"},
    [HISTORY_OF_TREE] = {"/history/seconds", "/history/nodes", "/history/open_nodes", "/history/objective",
                         "/history/bound"}};

void HistoryAppend(History *history, const double entry[HISTORY_COLUMNS]) {
  if (history->count == HISTORY_ROOM) {
    history->count /= 2;
    for (int column = 0; column < HISTORY_COLUMNS; column++)
      for (int64_t k = 0; k < history->count; k++) history->columns[column][k] = history->columns[column][2 * k];
  }
  for (int column = 0; column < HISTORY_COLUMNS; column++) history->columns[column][history->count] = entry[column];
  history->count++;
}

void HistoryFields(Team team, const History *history, Field *fields) {
  for (int column = 0; column < HISTORY_COLUMNS; column++)
    fields[column] = VectorField(names[history->kind][column], STORE_DOUBLE, history->count, 0,
                                 team.rank == 0 ? history->count : 0, history->columns[column]);
}

int HistoryRead(Store *store, History *history) {
  Field shape = {.name = names[history->kind][HISTORY_SECONDS]};
  TRY(StoreShape(store, &shape));
  history->count = shape.rows < HISTORY_ROOM ? shape.rows : HISTORY_ROOM;
  for (int column = 0; column < HISTORY_COLUMNS; column++)
    TRY(StoreRead(store, VectorField(names[history->kind][column], STORE_DOUBLE, history->count, 0, history->count,
                                     history->columns[column])));
  return 0;
}
