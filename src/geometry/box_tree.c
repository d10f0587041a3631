#include "geometry/box_tree.h"

#include <stdlib.h>

bool box_tree_init(box_tree *tree, size_t count, box (*box_of)(const void *items, size_t index),
                   const void *items) {
    const box empty = {INFINITY, -INFINITY, INFINITY, -INFINITY};
    tree->first_leaf = 1;
    while (tree->first_leaf < count) {
        tree->first_leaf *= 2;
    }
    tree->nodes = calloc(2 * tree->first_leaf, sizeof(box));
    if (!tree->nodes) {
        return false;
    }
    for (size_t j = 0; j < tree->first_leaf; j++) {
        tree->nodes[tree->first_leaf + j] = j < count ? box_of(items, j) : empty;
    }
    for (size_t node = tree->first_leaf - 1; node > 0; node--) {
        tree->nodes[node] = box_union(tree->nodes[2 * node], tree->nodes[2 * node + 1]);
    }
    return true;
}

void box_tree_clear(box_tree *tree) {
    free(tree->nodes);
    tree->nodes = NULL;
}

bool box_search_next(box_search *search, size_t *item) {
    const box window = search->window;
    const size_t first_leaf = search->tree->first_leaf;
    size_t node = search->node;
    while (node) {
        const box *b = &search->tree->nodes[node];
        const bool meets = b->bottom <= window.top && b->top >= window.bottom &&
                           b->left <= window.right && b->right >= window.left;
        if (meets && node < first_leaf) {
            node *= 2;
            continue;
        }
        /* Climb while this is a right child, then step to the sibling. */
        const size_t climbed = node >> __builtin_ctzl(~node);
        const size_t next = climbed ? climbed + 1 : 0;
        if (meets) {
            *item = node - first_leaf;
            search->node = next;
            return true;
        }
        node = next;
    }
    search->node = 0;
    return false;
}
