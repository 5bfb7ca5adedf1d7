/* What a slot cannot vouch for, because it lacks a role. `check`, results and `doctor` all say it.
 */
#pragma once

#include "model/fixture.h"
#include "model/step.h"

#define I2C_BY_OPERATOR "the I2C writes: the adapter names no 'i2c' bus, so the operator makes them"

/* Each reads on from "not covered: ". Empty for a slot with every role. Free with g_strfreev. */
char **slot_omissions(const struct panel *panel, const struct adapter *adapter);

/* What a step adds to those, or NULL. The caller frees it. */
char *step_omission(const struct panel *panel, const struct step *step,
                    const struct adapter *adapter);

/* "the turn-on inrush of VDD (1.4)", and why the slot cannot read it, if so. The caller frees it.
 */
char *limit_omission(const struct panel *panel, const struct limit *limit,
                     const struct adapter *adapter);
