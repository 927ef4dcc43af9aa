/* Checks certificates that came from a file. All collective. */
#ifndef SQK_CERTIFY_CHECK_H
#define SQK_CERTIFY_CHECK_H

#include "certify/prove.h"

/* Up to here the check factorises: 1.6 GB and a minute or two at this size. */
enum { CHECK_CHOLESKY_ITEMS = 20000 };

typedef struct {
  double tolerated; /* the certificate holds if the check proves this bound, which is at least the certificate's */
  double wanted;    /* the check does its best to prove this one too */
  uint64_t seed;    /* of the random start vectors; whoever wrote the file must not be able to foresee it */
} CheckRequest;

typedef struct {
  ProofKind method;
  const char *fault; /* NULL if the certificate holds */
  double bound;      /* that the check itself proves; never below the certificate's */
} CertificateCheck;

/* The scaling is only a hint, as any positive one is valid; an unusable one is replaced. */
int CheckCertificate(Model *model, Multipliers *certificate, CheckRequest request, CertificateCheck *check);

/* Proves a checkpoint's certificate anew, repaired if need be, and keeps it if it is the prover's best. `confirmed`
 * says that the best bound is now the certificate's, but for rounding, or a lower one. `seed` is as in a CheckRequest.
 */
int ProveAgain(Prover *prover, Multipliers *certificate, uint64_t seed, bool *confirmed);

#endif
