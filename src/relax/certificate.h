/* Tries to prove a bound from a nearly stationary point's multipliers, and finds out why if that fails. */
#ifndef SQK_RELAX_CERTIFICATE_H
#define SQK_RELAX_CERTIFICATE_H

#include "relax/run.h"

/* Shifts are those of certify/multipliers.h: how far the slack's eigenvalues are raised. */
typedef struct {
  bool stuck; /* these two are given */
  double stationarity;

  double allowed_shift;  /* the largest that closes the gap */
  bool proved;           /* that shift is enough */
  SpanEstimate span;     /* of the slack on the factor's span */
  double outside_shift;  /* one that is too small though neither the span nor the gradient accounts for it, or 0 */
  int64_t lanczos_steps; /* that the last test took */
} Diagnosis;

/* Leaves the point as it is, and its multipliers in run->multipliers. Collective. */
int TryCertificate(Relaxation *run, Diagnosis *diagnosis);

#endif
