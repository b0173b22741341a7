#include "targeting/correct/rows.h"

double *fc_add_row(fc_model *model, int32_t tag, double value, fc_range allowed, double unit)
{
    fc_row *row = &model->rows[(model->row_count < FC_MAX_ROWS) ? model->row_count : FC_MAX_ROWS];
    model->row_count++;
    fc_clear(row->affine, model->size + 1);
    row->low = (allowed.low - value) / unit;
    row->high = (allowed.high - value) / unit;
    row->enabled = true;
    row->tag = tag;
    if (!fc_is_cost(row)) {
        const double violation = fc_beyond(allowed, value) / unit;
        model->violation2 += violation * violation;
        if (tag >= fc_tag(FC_ROW_PATCH, 0)) {
            const int32_t constraint = (tag - fc_tag(FC_ROW_PATCH, 0)) / FC_ROWS_A_PATCH_CONSTRAINT;
            fc_note_miss(
                model,
                (fc_miss){FC_MISS_PATCH_CONSTRAINT, constraint, fc_abs(violation) * unit, 0.0},
                fc_abs(violation));
        }
    }
    return row->affine;
}

void fc_hold_kick_at_zero(fc_model *model, const fc_point *point)
{
    for (int32_t i = 0; i < 3; i++) {
        double *row = fc_add_row(model, fc_tag(FC_ROW_NO_KICK, (3 * point->patch.burn) + i),
                                 fc_component(&point->control.kick_km_s, i), fc_exactly(0.0),
                                 FC_UNIT_SPEED_KM_S);
        row[model->burns[point->patch.burn].kick + i] = 1.0;
    }
}
