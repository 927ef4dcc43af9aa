/* The course of a run, as results and checkpoints keep it. */
#ifndef SQK_IO_HDF5_HISTORY_H
#define SQK_IO_HDF5_HISTORY_H

#include "io/hdf5/store.h"

/* history.c names the columns of each kind. */
typedef enum { HISTORY_OF_RELAXATION, HISTORY_OF_TREE } HistoryKind;
enum { HISTORY_SECONDS = 0, HISTORY_COLUMNS = 5 };
enum { HISTORY_ROOM = 2048 };

typedef struct {
  double columns[HISTORY_COLUMNS][HISTORY_ROOM];
  int64_t count;
  HistoryKind kind;
} History;

/* A full history first gives up every other entry. */
void HistoryAppend(History *history, const double entry[HISTORY_COLUMNS]);
/* Fills HISTORY_COLUMNS fields, for process 0 to write. */
void HistoryFields(Team team, const History *history, Field *fields);
/* Collective. */
int HistoryRead(Store *store, History *history);

#endif
