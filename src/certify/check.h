/* Checks a certificate that came from outside. */
#ifndef SQK_CERTIFY_CHECK_H
#define SQK_CERTIFY_CHECK_H

#include "certify/multipliers.h"

/* Up to here the check factorises: 1.6 GB and a minute or two at this size. */
enum { CHECK_CHOLESKY_ITEMS = 20000 };

typedef struct {
  ProofKind method;
  const char *fault; /* NULL if the certificate holds */
  double bound;      /* that the check itself proves: the certificate's, plus at most 1e-7 of it for rounding */
} CertificateCheck;

/* The scaling is only a hint, as any positive one is valid; an unusable one is replaced. Collective. */
int CheckCertificate(Model *model, Multipliers *certificate, CertificateCheck *check);

#endif
