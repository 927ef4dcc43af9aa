/* The lowest eigenpairs of a slack, by SLEPc, under the options prefix -sqk_. These are Ritz pairs, whose values lie
 * above the true ones: good for directions and estimates, never for a bound. */
#ifndef SQK_CERTIFY_EIGEN_H
#define SQK_CERTIFY_EIGEN_H

#include "certify/slack.h"

/* Further columns are cheaper to find by the iteration. */
enum { MAX_EIGENPAIRS = 4 };

typedef struct {
  int count;
  double tolerance; /* on the residual, and absolute, as the values cluster at zero */
  int64_t products; /* after about this many, the pairs are taken as they are */
  Vec start;
} EigenRequest;

typedef struct {
  int count; /* at least 1 */
  double values[MAX_EIGENPAIRS];
  Vec vectors[MAX_EIGENPAIRS];
  double residual; /* of the first */
} Eigenpairs;

#define SCOPED_EIGENPAIRS(name) __attribute__((cleanup(EigenpairsDestroy))) Eigenpairs name = {0}

/* Collective. */
int LowestEigenpairs(Slack *slack, EigenRequest request, Eigenpairs *pairs);
void EigenpairsDestroy(Eigenpairs *pairs);
/* The eigensolver may be needed first after hours, which is too late to hear of a typing slip. Collective. */
int CheckEigensolverOptions(MPI_Comm comm);

#endif
