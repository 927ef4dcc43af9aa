#include <stdio.h>
#include <stdlib.h>
#define TUNE(name, value)                                              \
  ({                                                                   \
    static double v_ = NAN;                                            \
    if (isnan(v_)) v_ = getenv(#name) ? atof(getenv(#name)) : (value); \
    v_;                                                                \
  })
