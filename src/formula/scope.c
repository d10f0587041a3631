/* Checking the names of a scope, and putting its definitions in an order without cycles. */
#include "base/error.h"
#include "formula/names.h"
#include "formula/syntax.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    formula_scope *scope;
    const formula_definition *definitions;
    size_t culprit;
    rcip_error *error;
} scope_builder;

/* The state of one definition in the depth-first search. */
typedef struct {
    bool entered, finished;
    int next_node;
    int user; /* the definition that led here, or −1 */
} visit;

unsigned syntax_variables(const formula_scope *scope, const syntax_node *node) {
    switch (node->kind) {
    case SYNTAX_VARIABLE:
        return 1U << node->index;
    case SYNTAX_Z:
        return FORMULA_IN_PLANE;
    case SYNTAX_DEFINITION:
        return scope->definitions[node->index].variables;
    default:
        return 0;
    }
}

static int compare_names(const void *first, const void *second) {
    const scope_name *a = first;
    const scope_name *b = second;
    const int order = strcmp(a->name, b->name);
    return order ? order : (a->place > b->place) - (a->place < b->place);
}

static rcip_code check_name(const char *name, rcip_error *error) {
    if (!formula_name_is_valid(name)) {
        return error_set(error, RCIP_INVALID_INPUT,
                         "'%.40s' cannot be a name: use letters, digits and underscores, and do "
                         "not start with a digit",
                         name);
    }
    if (formula_name_is_reserved(name)) {
        return error_set(error, RCIP_INVALID_INPUT,
                         "'%s' is a built-in name in formulas; rename it, for example to '%s0'",
                         name, name);
    }
    return RCIP_SUCCESS;
}

static rcip_code add_names(scope_builder *builder, const char *const *parameters) {
    formula_scope *scope = builder->scope;
    const size_t count = scope->parameter_count + scope->definition_count;
    for (size_t k = 0; k < count; k++) {
        const char *name = k < scope->parameter_count
                               ? parameters[k]
                               : builder->definitions[k - scope->parameter_count].name;
        builder->culprit = k;
        const rcip_code code = check_name(name, builder->error);
        if (code) {
            return code;
        }
        scope->names[k] = (scope_name){strdup(name), k};
        if (!scope->names[k].name) {
            return error_no_memory(builder->error);
        }
    }
    qsort(scope->names, count, sizeof *scope->names, compare_names);
    for (size_t k = 1; k < count; k++) {
        if (strcmp(scope->names[k - 1].name, scope->names[k].name) == 0) {
            builder->culprit = scope->names[k].place;
            return error_set(builder->error, RCIP_INVALID_INPUT, "the name '%.40s' is given twice",
                             scope->names[k].name);
        }
    }
    return RCIP_SUCCESS;
}

static rcip_code parse_definitions(scope_builder *builder) {
    formula_scope *scope = builder->scope;
    int operations = 0;
    for (size_t k = 0; k < scope->definition_count; k++) {
        builder->culprit = scope->parameter_count + k;
        syntax_list *list = &scope->definitions[k].list;
        const rcip_code code =
            syntax_parse(scope, builder->definitions[k].text, list, builder->error);
        if (code) {
            return code;
        }
        operations += list->count;
        if (operations > FORMULA_MAX_OPERATIONS) {
            return error_set(builder->error, RCIP_TOO_LARGE,
                             "the definitions have more than %d operations in all",
                             FORMULA_MAX_OPERATIONS);
        }
    }
    return RCIP_SUCCESS;
}

static rcip_code refuse_cycle(scope_builder *builder, int user, int used) {
    builder->culprit = builder->scope->parameter_count + (size_t)used;
    const char *name = builder->definitions[used].name;
    if (user == used) {
        return error_set(builder->error, RCIP_INVALID_INPUT,
                         "circular definition: '%.40s' is defined in terms of itself", name);
    }
    return error_set(builder->error, RCIP_INVALID_INPUT,
                     "circular definition: '%.40s' is defined in terms of itself, through '%.40s'",
                     name, builder->definitions[user].name);
}

/* Appends `current` to the order, after all that it uses. */
static rcip_code order_from(scope_builder *builder, visit *visits, int current, size_t *ordered) {
    formula_scope *scope = builder->scope;
    visits[current] = (visit){.entered = true, .user = -1};
    while (current >= 0) {
        scope_definition *definition = &scope->definitions[current];
        visit *here = &visits[current];
        if (here->next_node == definition->list.count) {
            here->finished = true;
            scope->order[(*ordered)++] = current;
            current = here->user;
            continue;
        }
        const syntax_node *node = &definition->list.nodes[here->next_node];
        if (node->kind != SYNTAX_DEFINITION || visits[node->index].finished) {
            definition->variables |= syntax_variables(scope, node);
            here->next_node++;
        } else if (visits[node->index].entered) {
            return refuse_cycle(builder, current, node->index);
        } else {
            visits[node->index] = (visit){.entered = true, .user = current};
            current = node->index;
        }
    }
    return RCIP_SUCCESS;
}

static rcip_code order_definitions(scope_builder *builder) {
    const size_t count = builder->scope->definition_count;
    visit *visits = calloc(count + 1, sizeof *visits);
    if (!visits) {
        return error_no_memory(builder->error);
    }
    rcip_code code = RCIP_SUCCESS;
    size_t ordered = 0;
    for (size_t k = 0; !code && k < count; k++) {
        code = visits[k].entered ? RCIP_SUCCESS : order_from(builder, visits, (int)k, &ordered);
    }
    free(visits);
    return code;
}

static formula_scope *scope_allocate(size_t parameter_count, size_t definition_count) {
    formula_scope *scope = calloc(1, sizeof *scope);
    if (!scope) {
        return NULL;
    }
    scope->names = calloc(parameter_count + definition_count + 1, sizeof *scope->names);
    scope->definitions = calloc(definition_count + 1, sizeof *scope->definitions);
    scope->order = calloc(definition_count + 1, sizeof *scope->order);
    if (!scope->names || !scope->definitions || !scope->order) {
        formula_scope_destroy(scope);
        return NULL;
    }
    scope->parameter_count = parameter_count;
    scope->definition_count = definition_count;
    return scope;
}

static rcip_code build(scope_builder *builder, const char *const *parameters,
                       size_t parameter_count, size_t definition_count) {
    if (parameter_count + definition_count > FORMULA_MAX_NAMES) {
        builder->culprit = FORMULA_MAX_NAMES;
        return error_set(builder->error, RCIP_TOO_LARGE, "more than %d names", FORMULA_MAX_NAMES);
    }
    builder->scope = scope_allocate(parameter_count, definition_count);
    if (!builder->scope) {
        return error_no_memory(builder->error);
    }
    rcip_code code = add_names(builder, parameters);
    code = code ? code : parse_definitions(builder);
    return code ? code : order_definitions(builder);
}

rcip_code formula_scope_create(const char *const *parameters, size_t parameter_count,
                               const formula_definition *definitions, size_t definition_count,
                               formula_scope **scope, size_t *culprit, rcip_error *error) {
    scope_builder builder = {.definitions = definitions, .error = error};
    const rcip_code code = build(&builder, parameters, parameter_count, definition_count);
    *scope = code ? NULL : builder.scope;
    if (code) {
        formula_scope_destroy(builder.scope);
    }
    if (code && culprit) {
        *culprit = builder.culprit;
    }
    return code;
}

void formula_scope_destroy(formula_scope *scope) {
    if (!scope) {
        return;
    }
    for (size_t k = 0; k < scope->parameter_count + scope->definition_count; k++) {
        free(scope->names[k].name);
    }
    for (size_t k = 0; k < scope->definition_count; k++) {
        free(scope->definitions[k].list.nodes);
    }
    free(scope->names);
    free(scope->definitions);
    free(scope->order);
    free(scope);
}
