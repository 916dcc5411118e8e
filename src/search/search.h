// One worker's search of one model. It takes a node, works below it, and hands back what is open.
// What it learns holds everywhere and stays for the next node. It reads no clock for decisions: the
// same calls, with the same answers from the hooks, give the same results.
#pragma once

#include "search/contract.h"
#include "search/root/footing.h"

// The model has no semi-continuous variables or special ordered sets. It and the setup's pointers
// must outlive the search; the options are copied. While a large model is loaded, `poll` is called
// already; after an ABORT the first run goes on with the loading.
Search *search_create(const Model *model, const Options *options, const SearchSetup *setup);
void search_destroy(Search *search);

// Between runs: takes other options, and keeps what it has learned.
void search_retune(Search *search, const Options *options);

// For the runs from now on. In a role other than the tree's, their node must be the root.
void search_assign(Search *search, Duty duty);
Posture search_posture(const Search *search); // after a run

// Takes ownership of the node. Fills a zeroed report.
void search_run(Search *search, Node *node, SearchReport *report);
void search_report_free(SearchReport *report);

// Tells of an incumbent found elsewhere. Its objective sets the cutoff; its values only guide
// heuristics, and need not be feasible here.
void search_offer(Search *search, const Solution *incumbent);
void search_import(Search *search, const Lemma *lemma);
void search_import_pseudocosts(Search *search, const PseudocostVec *observations);

// Takes over its contents, and adopts it in the next run.
void search_import_footing(Search *search, Footing *footing);
FootingStage search_footing_stage(const Search *search);
// Fills a zeroed footing, unless the search has none to give.
bool search_export_footing(Search *search, Footing *footing);

const Stats *search_stats(const Search *search); // since search_create
