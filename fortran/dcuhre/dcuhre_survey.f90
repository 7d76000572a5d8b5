!> A look over all cells, to say where and why a run failed.
module dcuhre_survey
    use dcuhre_kinds, only: dp, i8, max_dim
    use dcuhre_partition, only: before, error, header, magnitude, partition_t
    implicit none(type, external)
    private
    public :: survey_cells

    !> partition.h describes the fields.
    type, public, bind(C) :: survey_t
        real(dp) :: worst(max_dim)
        real(dp) :: depth
        real(dp) :: magnitudes(4)
    end type survey_t

contains

    subroutine survey_cells(p, c, survey)
        type(partition_t), intent(in) :: p
        integer, intent(in) :: c
        type(survey_t), intent(out) :: survey
        integer(i8) :: k, worst
        integer :: quarter

        worst = 1
        survey%depth = 0
        do k = 1, p%ncells
            survey%depth = max(survey%depth, real(depth(p, k), dp))
            if (.not. p%cells(before(p, error) + c, k) <= p%cells(before(p, error) + c, worst)) then
                worst = k
            end if
        end do
        survey%worst(:p%rule%ndim) = p%cells(header + 1:header + p%rule%ndim, worst)
        survey%magnitudes = 0
        do k = 1, p%ncells
            quarter = 1 + int(4*depth(p, k)/(survey%depth + 1))
            survey%magnitudes(quarter) = survey%magnitudes(quarter) &
                                         + p%cells(before(p, magnitude) + c, k)
        end do
    end subroutine survey_cells

    !> How often cell k has been halved along its narrowest axis.
    pure integer function depth(p, k)
        type(partition_t), intent(in) :: p
        integer(i8), intent(in) :: k
        integer :: n

        n = p%rule%ndim
        depth = maxval(exponent(p%box_half(:n)) &
                       - exponent(p%cells(header + n + 1:header + 2*n, k)))
    end function depth
end module dcuhre_survey
