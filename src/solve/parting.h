// The end of a cluster. MESSAGE_QUIT goes down the latest tree of masters with that tree's fan-out,
// and comes back up with whether all ranks below have answered.
#pragma once

#include "solve/cluster_state.h"
#include "wire/message.h"

// Of the ranks below this one. Returns whether every one answered.
bool parting_send_home(Cluster *cluster);
void parting_hear_call(Cluster *cluster, Message *quit);
void parting_answer(Cluster *cluster, int caller, bool complete);
