# The services take calls from the gateway and from pods labelled abbe-role=client, and make none.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: abbe-services
spec:
  podSelector:
    matchLabels: {abbe-role: service}
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - podSelector:
            matchExpressions:
              - {key: abbe-role, operator: In, values: [gateway, client]}
      ports:
        - {port: 50051}
---
# The gateway takes HTTP from anywhere, and reaches only the services and DNS.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: abbe-gateway
spec:
  podSelector:
    matchLabels: {abbe-role: gateway}
  policyTypes: [Ingress, Egress]
  ingress:
    - ports:
        - {port: 8000}
  egress:
    - to:
        - podSelector:
            matchLabels: {abbe-role: service}
      ports:
        - {port: 50051}
    - ports:
        - {port: 53, protocol: UDP}
        - {port: 53, protocol: TCP}
