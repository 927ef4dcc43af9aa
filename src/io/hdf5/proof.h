/* Proof files, and the results of the exact solver, which are the same without the proof. All collective. */
#ifndef SQK_IO_HDF5_PROOF_H
#define SQK_IO_HDF5_PROOF_H

#include "io/hdf5/history.h"
#include "problem/problem.h"
#include "problem/proof.h"

enum { PROOF_FIELDS = 5 };

/* The fields to which each process adds its own nodes. */
int ProofFields(Team team, const Proof *mine, Field fields[PROOF_FIELDS]);
/* Every process gets all nodes, from the pool. */
int ReadProofFields(Team team, Store *store, const char *path, Pool *pool, Proof *proof);

typedef struct {
  const uint8_t *selection; /* of all items; NULL if none is known */
  const Proof *proof;       /* this process's part; NULL for a result */
  const History *history;
  const char *summary, *options; /* JSON */
} Answer;

int WriteAnswer(const SqkProblem *problem, const char *path, Answer answer);

#endif
