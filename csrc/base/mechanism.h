/* Names the condition of a special case that a trap in tests/data/traps.toml is there for. Only the
 * tests define this otherwise: they see it fire, if `counts` holds too, or they make it false. */
#ifndef SINGINT_MECHANISM_H
#define SINGINT_MECHANISM_H

#ifndef MECHANISM_IF
#define MECHANISM_IF(name, condition, counts) (condition)
#endif
#define MECHANISM(name, condition) MECHANISM_IF(name, condition, 1)

#endif
