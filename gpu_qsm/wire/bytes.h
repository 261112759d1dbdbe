#pragma once

#include "herald/support/bytes.h"
