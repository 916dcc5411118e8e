// The solution files of CBC and HiGHS, which their first lines give away.
#pragma once

#include "formats/solution_values.h"

typedef bool PeerReader(Values *values);

// The reader of the lines after this one, or NULL if it is no such first line.
PeerReader *peer_reader_for(Word first_line);
