/* A slack written out in full on process 0, and its Cholesky factorisation. All collective. */
#ifndef SQK_CERTIFY_FACTORISE_H
#define SQK_CERTIFY_FACTORISE_H

#include "certify/slack.h"

typedef struct {
  bool definite; /* the factorisation of slack + shift I ran to its end */
  double error;  /* then no eigenvalue of that sum, as stored, is below -error */
} Factorisation;

int FactoriseSlack(const Slack *slack, double shift, Factorisation *factorisation);

/* For each item here, how far the certificate's bound drops if the item is forced out (costs[2 i]) or in
 * (costs[2 i + 1]). All zero if the factorisation fails. */
int FlipCosts(Model *model, const Certificate *certificate, double *costs);

#endif
