#include <stdlib.h>
double Tune(const char *name, double value) {
  const char *text = getenv(name);
  return text ? strtod(text, NULL) : value;
}
