# Merge this into Argo CD's argocd-cm ConfigMap. Only this key takes a wildcard for the kind.
data:
  resource.customizations: |
    "sojourn.dev/*":
      health.lua: |
        local status = obj.status
        if status == nil or status.conditions == nil or status.observedGeneration ~= obj.metadata.generation then
          return {status = "Progressing", message = "Waiting for Sojourn to analyse this spec"}
        end
        local health = {status = "Progressing", message = ""}
        for _, c in ipairs(status.conditions) do
          -- A query may have no series until the pods of the same sync have started.
          local judged = c.type == "WithinBudget" or c.type == "Applied" or c.type == "ModelHolds" or (c.type == "Observed" and c.reason ~= "NoSeries")
          local broken = judged and c.status == "False"
          if broken or (c.type == "Stalled" and c.status == "True") then
            return {status = "Degraded", message = c.message}
          end
          if c.type == "Ready" then
            health.message = c.message
            if c.status == "True" then
              health.status = "Healthy"
            end
          end
        end
        return health
