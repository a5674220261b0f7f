(** The weighted theorem. Whatever starts before a task was released by then, so it is little. *)

From Certsched Require Export GroupRule.

Section Phases.
  Context {R : run} {K γ θ x completion ε phase T} (G : getf R)
    (rule : group_rule R K γ θ x completion) (phases : released_by_phase R K θ x completion ε phase T).
  Let WF := problem_well_formed R G.

  Lemma release_factor_nonneg : 0 <= load_factor K θ / ε.
  Proof.
    destruct rule as [? _], phases as [? _]. repeat apply div_nonneg; try lra.
    rewrite <- (seq_length K 0), <- count_length. apply count_nonneg.
  Qed.

  Lemma load_before t : 0 <= t -> D R (@started_before R t) <= ε * t.
  Proof.
    intros. destruct phases as (? & _ & horizons & _ & releases).
    destruct (@started_before R t) as [|first others] eqn:listed; [cbn; nra|]. rewrite <- listed.
    destruct (largest_exists (@started_before R t) (fun k => inject_Z (Z.of_nat (phase k))))
      as (k & [Hk before%Qlt_bool_iff]%filter_In & highest); [congruence|].
    destruct (horizons k Hk) as (? & _ & loads), (releases k Hk) as [? _].
    destruct (started G k Hk) as (_ & ? & _).
    eapply Qle_trans; [apply (load_bound G rule (T (phase k))); [apply incl_filter|easy|]|].
    - intros i Hi. eapply Qle_trans; [|apply (loads i Hi)]. apply sum_incl.
      + apply NoDup_filter, WF.
      + intros j Hj. apply filter_In. split; [now apply filter_In in Hj|].
        apply highest in Hj. rewrite <- Zle_Qle in Hj. apply Nat.leb_le. lia.
      + intros j [? _]%filter_In. now apply (share_time_nonneg G rule).
    - setoid_replace (load_factor K θ * T (phase k)) with (ε * (load_factor K θ / ε * T (phase k)))
        by (field; lra).
      apply scale_le; lra.
  Qed.

  Lemma finish_le_bound c j : chain R (due_last R) c j -> finish R j <= task_bound R K γ θ ε phase T c j.
  Proof.
    intros whole. pose proof (chain_task _ _ _ _ WF whole) as Hj.
    pose proof release_factor_nonneg. pose proof (slack_nonneg R G).
    pose proof (own_slot G j Hj) as slot. pose proof (load_before (start R j) (proj1 slot)).
    destruct phases as (? & ? & horizons & rising & releases).
    assert (P R c j <= chain_factor γ θ * T (phase j)).
    { eapply Qle_trans; [apply (chain_bound G rule _ c j whole)|].
      apply scale_le; [apply (chain_factor_nonneg G rule j Hj)|].
      apply (horizons j Hj), filter_In. now rewrite Nat.leb_refl. }
    apply (separation_for_a_task G (fun k => load_factor K θ / ε * T (phase k) + slack R)) in whole.
    - apply Qle_shift_div_l; [lra|]. assert (ε * start R j <= ε * finish R j) by nra. lra.
    - intros k Hk. destruct (horizons k Hk) as [? _], (releases k Hk). split; [nra|lra].
    - intros e ?%rising. nra.
  Qed.
End Phases.

Theorem weighted_theorem_holds : weighted_theorem.
Proof.
  intros R K γ θ x completion ε phase T chain_to G rule phases chains bound.
  assert (each : every j ∈ tasks R, finish R j <= bound j).
  { intros j ?%chains. now apply (finish_le_bound G rule phases). }
  split; [easy|]. apply sum_le. intros j Hj. apply scale_le; [now apply G|auto].
Qed.
