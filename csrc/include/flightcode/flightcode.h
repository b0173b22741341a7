/* The whole public interface of the flight core. */
#ifndef FLIGHTCODE_FLIGHTCODE_H
#define FLIGHTCODE_FLIGHTCODE_H

#include "flightcode/guidance.h"
#include "flightcode/navigation.h"
#include "flightcode/propagate.h"
#include "flightcode/self_test.h"
#include "flightcode/targeter.h"

#endif
