/* The slack on the span of the factor, [R; e1'], where its eigenvalues near zero live. One pass, and no product. */
#ifndef SQK_CERTIFY_SPAN_H
#define SQK_CERTIFY_SPAN_H

#include "certify/slack.h"

typedef struct {
  const Block *factor; /* R */
  const Block *cr;     /* CR */
  int rank;
} FactorView;

typedef struct {
  double lowest; /* Ritz value: the repair cannot be smaller than its negative */
  Row mixture;   /* of the columns, for its vector */
  int spread;    /* directions in which the rows are far from flat */
  bool full;     /* no direction is small */
} SpanEstimate;

/* `form` is SLACK_BALANCED or SLACK_PLAIN. Collective. */
int EstimateOnSpan(const Model *model, FactorView view, const Multipliers *multipliers, SlackForm form,
                   SpanEstimate *estimate);

#endif
