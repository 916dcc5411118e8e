// How a footing travels. Whether it fits a model is for the search that adopts it to see.
#pragma once

#include "search/root/footing.h"
#include "wire/codec.h"

void put_footing(ByteVec *out, const Footing *footing);
Footing get_footing(Reader *in); // to be freed, even if the reader fails
