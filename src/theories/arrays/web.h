// The arrays of one candidate, as a graph. Each class of equal arrays is a vertex, numbered as the
// variable at its root, and each store is a link. Arrays that a path joins are equal at every index
// that no link on it writes: Christ and Hoenicke's weak equivalence. Lemmas speak of such paths.
//
// Each connected family is spanned by a tree. A vertex inherits its parent's contents and adds its
// own reads; wherever that overrules something, or a link outside the tree does not fit, the
// candidate violates read-over-write.
#pragma once

#include "base/trie.h"
#include "base/watch.h"
#include "theories/functions/egraph.h"
#include "theories/functions/lemma.h"
#include "theories/functions/valuation.h"

// A link without an index is an equality that a lemma of this judgement will bring about.
enum { NO_INDEX = -1 };

// One direction of a link. Link 2n leads from the source of store n to its result.
typedef struct {
    Var from, to;
    Argument index;
    int key;  // the id of the index's value, or NO_INDEX
    int next; // from the same vertex
} Link;

typedef struct {
    Var array;
    Argument index, element;
    int key, value; // the ids of those two
    int next;       // of the same vertex
} Read;

typedef struct {
    int links, reads; // the first of each
    int via;          // the link from its parent in the tree
    int contents;     // a map from key + 1 to value + 1, and from 0 to its family
    bool spanned;
    int visit, trail; // the last search that reached it, and by which link
} Vertex;

// Read-over-write fails at this key, among the vertices that agree with this one there.
typedef struct {
    int vertex, key;
} Fault;

typedef struct {
    Egraph *graph;
    Valuation valuation;
    Tries tries;
    VEC(Vertex) vertices;
    VEC(Link) links;
    VEC(Read) reads;
    IntVec order; // the vertices of arrays, parents first
    VEC(Fault) faults;
    Watch watch; // of the building

    int visit;
    IntVec queue;
    IntVec path; // the links that the last search found, in order
    Drafts drafts;
} Web;

void web_free(Web *web);
// Builds it anew from the candidate, and finds the faults. False if the search must stop.
bool web_build(Web *web);
void web_add_link(Web *web, Var from, Var to, Argument index, int key);

static inline int web_vertex(const Web *web, Var array) {
    return node_var(web->graph->nodes.at[node_of(array)].root);
}
const Sort *web_sort(const Web *web, int vertex);
// Whether the sort of the vertex's indices is small, so that it is read everywhere.
bool web_fully_read(const Web *web, int vertex);

// Shortest paths (paths.c). Each search fills web->path.

bool path_to_vertex(Web *web, int from, int to);
// Avoids links that write `key`. Returns the nearest read of it with a value other than `unlike`,
// which may be NONE; or NULL.
const Read *path_to_read(Web *web, int from, int key, int unlike);

// Drafts the premises under which `array` equals the path's end but for the indices on the way.
// Returns the variable at that end.
Var path_draft_joints(Web *web, Var array);
// Drafts those under which array[index] is the element of the read that path_to_read found.
void path_draft_read(Web *web, Var array, Argument index, const Read *read);

// Drafts a lemma for each two vertices with the same contents (extensionality.c).
void draft_extensionality(Web *web);
// Whether this judgement has drafted enough for one round, or the search must stop.
bool web_sated(const Web *web);
